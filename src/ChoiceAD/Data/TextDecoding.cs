using System.IO.Compression;
using System.Text;
using ChoiceAD.Runtime;

namespace ChoiceAD.Data;

/// <summary>The one place where bytes become text, for data files and model files alike.</summary>
internal static class TextDecoding
{
    static TextDecoding() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static Encoding Legacy => Encoding.GetEncoding(1252);

    /// <summary>A stream that can be read more than once, unpacked if it was gzip.</summary>
    public static Func<Stream> Rereadable(Stream source)
    {
        if (!source.CanSeek)
        {
            var copy = new MemoryStream();
            source.CopyTo(copy);
            source = copy;
            copy.Position = 0;
        }

        var start = source.Position;
        var packed = Head(source, 2) is [0x1F, 0x8B];
        source.Position = start;
        if (packed)
            Gzip.RequireWhole(source);
        return () =>
        {
            source.Position = start;
            return packed ? new GZipStream(source, CompressionMode.Decompress, leaveOpen: true) : source;
        };
    }

    public static byte[] Head(Stream stream, int length)
    {
        var head = new byte[length];
        return head[..stream.ReadAtLeast(head, length, throwOnEndOfStream: false)];
    }

    /// <summary>Reads text as Unicode or, if it is not, again as Windows-1252.</summary>
    public static T Read<T>(Func<Stream> open, string source, string encodingName, Func<Func<TextReader>, bool, T> read)
    {
        T As(Encoding encoding, bool guessed) =>
            read(() => new StreamReader(open(), encoding, true, 1 << 16, leaveOpen: true), guessed);
        if (encodingName.Length > 0)
            return As(Named(encodingName, source), false);
        var head = Head(open(), 512);
        var even = head.Where((item, at) => item == 0 && at % 2 == 0).Count();
        var odd = head.Where((item, at) => item == 0 && at % 2 == 1).Count();
        if (Math.Max(even, odd) > head.Length / 4)
            return As(odd > even ? Encoding.Unicode : Encoding.BigEndianUnicode, false);
        try
        {
            return As(new UTF8Encoding(false, throwOnInvalidBytes: true), false);
        }
        catch (DecoderFallbackException)
        {
            return As(Legacy, true);
        }
    }

    public static string ReadAll(string path, int mostBytes) => Files.Guard(path, "read", () =>
        {
            using var file = Files.OpenToRead(path);
            var open = Rereadable(file);
            Limits.Require(
                open() is { CanSeek: true } plain ? plain.Length : 0,
                mostBytes,
                path,
                "bytes",
                "Check that this is the right file."
            );
            return Read(open, path, "", (reader, _) => reader().ReadToEnd());
        });

    /// <summary>One spelling for letters that have several, and a plain space for a no-break one.</summary>
    public static string Normalise(string text)
    {
        try
        {
            return Ascii.IsValid(text) ? text : Composition.Of(text.Replace('\u00A0', ' '));
        }
        catch (ArgumentException)
        {
            return text;
        }
    }

    public static ReadOnlySpan<char> Trim(ReadOnlySpan<char> text) =>
        text is [] or [> ' ' and < '\u007F'] or [> ' ' and < '\u007F', .., > ' ' and < '\u007F']
            ? text
            : text.Trim().Trim("\uFEFF\u200B\u001A").Trim();

    private static Encoding Named(string name, string source)
    {
        try
        {
            return Encoding.GetEncoding(name);
        }
        catch (ArgumentException)
        {
            throw new ModelException(
                source,
                $"the encoding '{name}' is unknown",
                "Use a name such as utf-8, windows-1250 or shift_jis."
            );
        }
    }
}
