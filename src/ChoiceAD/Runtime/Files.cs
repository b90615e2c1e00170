using System.Text;

namespace ChoiceAD.Runtime;

/// <summary>File access whose failures are clear errors, and whose writes are whole or not at all.</summary>
internal static class Files
{
    /// <summary>
    /// Windows lets a reader in only if it allows what the file's other users do, and Excel keeps its files open for
    /// writing.
    /// </summary>
    public const FileShare WithAnyone = FileShare.ReadWrite | FileShare.Delete;

    public static FileStream OpenToRead(string path) => new(path, FileMode.Open, FileAccess.Read, WithAnyone);

    /// <summary>The full path of the folder in which a file lies.</summary>
    public static string FolderOf(string path) => Path.GetDirectoryName(Path.GetFullPath(path)) ?? "";

    public static T Guard<T>(string path, string verb, Func<T> access)
    {
        try
        {
            return access();
        }
        catch (Exception error)
            when (error
                    is IOException
                        or UnauthorizedAccessException
                        or InvalidDataException
                        or ArgumentException
                        or NotSupportedException
            )
        {
            // Windows' codes for a sharing violation and a locked region.
            if (error.HResult is unchecked((int)0x80070020) or unchecked((int)0x80070021))
                throw new InputException(
                    path,
                    $"it cannot be {verb}: another program, such as Excel, has it open",
                    "Close it there, or name another file.",
                    error
                );

            var reason = error switch
            {
                _ when Directory.Exists(path) => "it is a folder",
                FileNotFoundException => "there is no such file",
                DirectoryNotFoundException => "its folder does not exist",
                UnauthorizedAccessException => "permission is denied",
                InvalidDataException => "it is damaged or cut short",
                _ => error.Message.TrimEnd('.'),
            };
            throw new InputException(path, $"it cannot be {verb}: {reason}", "Check the path and the file.", error);
        }
    }

    public static void Write(string path, string text) => Write(path, Encoding.UTF8.GetBytes(text));

    public static void Write(string path, byte[] bytes) => Write(path, stream => stream.Write(bytes));

    public static void Write(string path, Action<Stream> write) => Guard(path, "written", () =>
        {
            // Renaming over a device or a pipe would replace it.
            if (
                Path.GetFullPath(path).StartsWith("/dev/", StringComparison.Ordinal)
                && !path.StartsWith("/dev/shm/", StringComparison.Ordinal)
            )
            {
                using var device = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
                write(device);
                return true;
            }

            var target = Resolve(path);
            var draft = $"{target}.{Path.GetRandomFileName()}.tmp";
            try
            {
                using (var stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write))
                {
                    // A private file stays private.
                    if (!OperatingSystem.IsWindows() && File.Exists(target))
                        File.SetUnixFileMode(draft, File.GetUnixFileMode(target));
                    write(stream);
                    stream.Flush(flushToDisk: true);
                }

                File.Move(draft, target, overwrite: true);
                return true;
            }
            finally
            {
                if (File.Exists(draft))
                    File.Delete(draft);
            }
        });

    /// <summary>Fails now if a later write would, or if it would replace one of the inputs.</summary>
    public static void CheckOutput(string path, IEnumerable<string> inputs) => Guard(path, "written", () =>
        {
            var comparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
            if (inputs.Where(Path.Exists).Any(input => Resolve(input).Equals(Resolve(path), comparison)))
                throw new InputException(
                    path,
                    "it is an input of this command and would be overwritten",
                    "Name another file."
                );
            if (Path.Exists(path))
                File.Open(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite).Dispose();
            if (!Path.GetFullPath(path).StartsWith("/dev/", StringComparison.Ordinal))
                File.Create($"{Resolve(path)}.{Path.GetRandomFileName()}.tmp", 1, FileOptions.DeleteOnClose).Dispose();
            return true;
        });

    /// <summary>The full path, with links followed in every part of it.</summary>
    private static string Resolve(string path)
    {
        var full = Path.GetFullPath(path);
        if (Path.GetDirectoryName(full) is not { } folder)
            return full;
        var here = Path.Combine(Resolve(folder), Path.GetFileName(full));
        return new FileInfo(here).LinkTarget is null
            ? here
            : Resolve(File.ResolveLinkTarget(here, returnFinalTarget: true)!.FullName);
    }

    /// <summary>A hash of a file's bytes.</summary>
    public static string Hash(string path) => Guard(path, "read", () =>
        {
            using var stream = OpenToRead(path);
            return Convert.ToHexString(System.Security.Cryptography.SHA256.HashData(stream));
        });
}
