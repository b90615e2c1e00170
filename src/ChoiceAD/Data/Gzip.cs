using System.IO.Compression;

namespace ChoiceAD.Data;

/// <summary>.NET unpacks a gzip file that was cut short without complaint, so its end is checked here.</summary>
internal static class Gzip
{
    /// <summary>
    /// Packs a known text after the file's own parts. It comes out again only if the last of those was whole.
    /// </summary>
    public static void RequireWhole(Stream packed)
    {
        var marker = "the end of a whole file"u8;
        using var extended = new MemoryStream();
        packed.CopyTo(extended);
        var length = (int)extended.Length;
        using (var packer = new GZipStream(extended, CompressionLevel.Fastest, leaveOpen: true))
            packer.Write(marker);

        extended.Position = 0;
        using var unpacker = new GZipStream(extended, CompressionMode.Decompress, leaveOpen: true);
        var buffer = new byte[1 << 16];
        var total = 0L;
        byte[] tail = [];
        for (int count; (count = unpacker.Read(buffer)) > 0; total += count)
            tail = [.. tail.TakeLast(marker.Length), .. buffer[Math.Max(0, count - marker.Length)..count]];

        // Padding after a whole file also hides the marker. The file's last field, its length, then stands just before
        // it.
        var ending = extended.GetBuffer().AsSpan(0, length)[Math.Max(0, length - 10_300)..];
        if (!tail.AsSpan().EndsWith(marker) && (total == 0 || ending.IndexOf(BitConverter.GetBytes((uint)total)) < 0))
            throw new InvalidDataException();
    }
}
