using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace ChoiceAD.Runtime;

/// <summary>
/// The oldest Linux on which ChoiceAD runs. TorchSharp's libraries were built on a newer one, and ask for more than they use.
/// </summary>
internal static partial class LinuxFloor
{
    /// <summary>That of RHEL 8, and of libtorch's own code.</summary>
    public static readonly Version Glibc = new(2, 28);

    /// <summary>That of GCC 11 and RHEL 9.</summary>
    public static readonly Version CppLibrary = new(3, 4, 29);

    private static readonly Version CppInterface = new(1, 3, 13);

    /// <summary>Whether a symbol version, such as GLIBC_2.34, lies above the floor.</summary>
    public static bool IsTooNew(string version) =>
        version.Split('_') is [var family, var number]
        && Version.TryParse(number, out var asked)
        && family switch
        {
            "GLIBC" => asked > Glibc,
            "GLIBCXX" => asked > CppLibrary,
            "CXXABI" => asked > CppInterface,
            _ => false,
        };

    /// <summary>The system's C library; null if it is not glibc.</summary>
    public static Version? SystemGlibc()
    {
        try
        {
            return Version.TryParse(Marshal.PtrToStringUTF8(GlibcVersion()), out var version) ? version : null;
        }
        catch (Exception error) when (error is EntryPointNotFoundException or DllNotFoundException)
        {
            return null;
        }
    }

    /// <summary>Whether the system's C++ library has a function that came with GCC 11.</summary>
    public static bool HasCppLibrary() =>
        NativeLibrary.TryLoad("libstdc++.so.6", out var library)
        && NativeLibrary.TryGetExport(library, "_ZSt28__throw_bad_array_new_lengthv", out _);

    /// <summary>Loads a private copy of a library, lowered to the floor.</summary>
    public static nint LoadLowered(string path)
    {
        var image = File.ReadAllBytes(path);
        new ElfLibrary(image).Backport(IsTooNew);

        // The copy lives in this process's memory, so it needs no writable folder and no other process can race for it.
        var descriptor = CreateMemoryFile(Path.GetFileName(path), 1);
        if (descriptor < 0)
            throw new IOException("the system refused to make a file in memory");

        using var copy = new SafeFileHandle(descriptor, ownsHandle: false);
        RandomAccess.Write(copy, image, 0);
        return NativeLibrary.Load($"/proc/self/fd/{descriptor}");
    }

    /// <summary>Lowers the libraries of an archive that is being packed, and fails if one still lies above the floor.</summary>
    public static void Lower(string folder)
    {
        foreach (var path in Directory.GetFiles(folder, "*.so*"))
        {
            var image = File.ReadAllBytes(path);
            var library = new ElfLibrary(image);
            if (!library.Required.Any(IsTooNew))
                continue;

            library.Backport(IsTooNew);
            if (library.Required.FirstOrDefault(IsTooNew) is { } needed)
                throw new PlatformException(
                    path,
                    $"it needs {needed}",
                    "Raise the floor, in the code and in docs/install.md."
                );

            // It may be a hard link into the package cache.
            File.Delete(path);
            File.WriteAllBytes(path, image);
        }
    }

    [LibraryImport("libc", EntryPoint = "gnu_get_libc_version")]
    private static partial nint GlibcVersion();

    [LibraryImport("libc", EntryPoint = "memfd_create", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int CreateMemoryFile(string name, uint flags);
}
