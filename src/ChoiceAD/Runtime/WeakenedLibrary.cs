using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace ChoiceAD.Runtime;

/// <summary>
/// Loads a private copy of an ELF library in which one symbol version that it never uses is optional.
/// </summary>
internal static partial class WeakenedLibrary
{
    private const uint VersionNeeds = 0x6FFFFFFE;
    private const byte Weak = 2;

    public static nint Load(string path, string version)
    {
        var image = File.ReadAllBytes(path);
        Weaken(image, version);
        // The copy lives in this process's memory, so it needs no writable folder and no other process can race for it.
        var descriptor = CreateMemoryFile("libLibTorchSharp.so", 1);
        if (descriptor < 0)
            throw new IOException("the system refused to make a file in memory");
        using var copy = new SafeFileHandle(descriptor, ownsHandle: false);
        RandomAccess.Write(copy, image, 0);
        return NativeLibrary.Load($"/proc/self/fd/{descriptor}");
    }

    internal static void Weaken(byte[] image, string version)
    {
        int Half(int at) => BitConverter.ToUInt16(image, at);
        int Word(int at) => BitConverter.ToInt32(image, at);
        int Section(int index) => Word(0x28) + index * Half(0x3A);
        var wanted = Encoding.ASCII.GetBytes(version + "\0");
        foreach (
            var section in Enumerable
                .Range(0, Half(0x3C))
                .Select(Section)
                .Where(section => Word(section + 4) == VersionNeeds)
        )
        {
            var names = Word(Section(Word(section + 0x28)) + 0x18);
            for (
                int file = 0, need = Word(section + 0x18);
                file < Word(section + 0x2C);
                file++, need += Word(need + 12)
            )
            {
                for (
                    int index = 0, entry = need + Word(need + 8);
                    index < Half(need + 2);
                    index++, entry += Word(entry + 12)
                )
                    if (image.AsSpan(names + Word(entry + 8)).StartsWith(wanted))
                        image[entry + 4] |= Weak;
            }
        }
    }

    [LibraryImport("libc", EntryPoint = "memfd_create", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int CreateMemoryFile(string name, uint flags);
}
