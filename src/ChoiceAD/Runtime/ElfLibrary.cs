using System.Text;
using ChoiceAD.Tables;

namespace ChoiceAD.Runtime;

/// <summary>The symbol versions that a Linux library asks of the system, read from and changed in its image.</summary>
internal sealed class ElfLibrary(byte[] image)
{
    private const uint SymbolTable = 11;
    private const uint VersionNeeds = 0x6FFFFFFE;
    private const uint SymbolVersions = 0x6FFFFFFF;
    private const int SymbolBytes = 24;
    private const byte OptionalVersion = 2;

    /// <summary>
    /// Symbols that are older than the version under which a newer compiler asks for them, with the same meaning; or that are
    /// never called.
    /// </summary>
    private static readonly string[] AlsoInOlderSystems =
    [
        "exp",
        "exp2",
        "log",
        "log2",
        "pow",
        "pthread_cond_clockwait",
        "_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE",
        "_ZSt21ios_base_library_initv",
    ];

    /// <summary>A flag by which the C++ library skips atomic counts. Zero is always safe.</summary>
    private const string SingleThreaded = "__libc_single_threaded";

    /// <summary>The versions without which it does not load, such as GLIBC_2.34.</summary>
    public IEnumerable<string> Required =>
        Needs().Where(need => (image[need.Entry + 4] & OptionalVersion) == 0).Select(need => need.Name);

    /// <summary>Makes optional each version that is too new and whose every symbol can be had without it.</summary>
    public void Backport(Func<string, bool> isTooNew)
    {
        foreach (var (entry, _) in Needs().Where(need => isTooNew(need.Name)))
        {
            var symbols = Symbols().Where(symbol => Half(symbol.Version) == Half(entry + 6)).ToList();
            if (!symbols.All(symbol => symbol.Name == SingleThreaded || AlsoInOlderSystems.Contains(symbol.Name)))
                continue;

            image[entry + 4] |= OptionalVersion;
            symbols.ForEach(Loosen);
        }
    }

    private void Loosen((string Name, int Entry, int Version) symbol)
    {
        const byte LocalObject = 0x01;
        const byte WeakFunction = 0x22;
        const ushort AnyVersion = 1;

        // The file's header is mapped at address 0, and its ninth byte is padding, which is zero.
        const long AZeroByte = 9;
        BitConverter.TryWriteBytes(image.AsSpan(symbol.Version), AnyVersion);
        image[symbol.Entry + 4] = symbol.Name == SingleThreaded ? LocalObject : WeakFunction;
        if (symbol.Name != SingleThreaded)
            return;

        BitConverter.TryWriteBytes(image.AsSpan(symbol.Entry + 6), (ushort)1);
        BitConverter.TryWriteBytes(image.AsSpan(symbol.Entry + 8), AZeroByte);
    }

    private IEnumerable<(int Entry, string Name)> Needs()
    {
        foreach (var section in Sections(VersionNeeds))
        {
            var file = Start(section);
            for (var files = 0; files < Word(section + 0x2C); files++, file += Word(file + 12))
            {
                var entry = file + Word(file + 8);
                for (var entries = 0; entries < Half(file + 2); entries++, entry += Word(entry + 12))
                    yield return (entry, NameAt(section, Word(entry + 8)));
            }
        }
    }

    /// <summary>Each symbol that it takes from elsewhere: its name, and the places of its entry and of its version.</summary>
    private IEnumerable<(string Name, int Entry, int Version)> Symbols()
    {
        var table = Sections(SymbolTable).Single();
        var versions = Start(Sections(SymbolVersions).Single());
        return Enumerable
            .Range(0, Word(table + 0x20) / SymbolBytes)
            .Select(index => (Entry: Start(table) + SymbolBytes * index, Version: versions + 2 * index))
            .Where(symbol => Half(symbol.Entry + 6) == 0)
            .Select(symbol => (NameAt(table, Word(symbol.Entry)), symbol.Entry, symbol.Version));
    }

    private IEnumerable<int> Sections(uint kind) =>
        Enumerable.Range(0, Half(0x3C)).Select(Section).Where(section => Word(section + 4) == kind);

    private int Section(int index) => Word(0x28) + index * Half(0x3A);

    private int Start(int section) => Word(section + 0x18);

    private string NameAt(int section, int offset)
    {
        var text = image.AsSpan(Start(Section(Word(section + 0x28))) + offset);
        return Encoding.ASCII.GetString(text[..text.IndexOf((byte)0)]);
    }

    private int Half(int at) => BitConverter.ToUInt16(image, at);

    private int Word(int at) => BitConverter.ToInt32(image, at);
}
