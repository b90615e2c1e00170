namespace ChoiceAD.Runtime;

/// <summary>What is known of a machine on which libtorch would not load, and what to tell its user.</summary>
/// <param name="Platform">Such as win-x64.</param>
/// <param name="SystemVersion">The operating system's major version.</param>
/// <param name="HasPackage">Whether libtorch's own files were found.</param>
/// <param name="HasVisualCpp">On Windows, whether the Visual C++ runtime loads.</param>
/// <param name="Detail">The loader's own words, if it gave any.</param>
internal sealed record LoadFailure(
    string Platform,
    int SystemVersion,
    bool HasPackage,
    bool HasVisualCpp,
    string? Detail
)
{
    public const int OldestMacOS = 15;

    /// <summary>The refusal for a Linux that is too old; null for one that is not.</summary>
    /// <param name="glibc">Its C library's version; null if that is not glibc.</param>
    /// <param name="hasCppLibrary">Whether its C++ library is new enough.</param>
    /// <param name="loadsCore">Whether libtorch's smallest library loads. At the very floor only the archive's does.</param>
    public static PlatformException? BelowFloor(Version? glibc, bool hasCppLibrary, Func<bool> loadsCore)
    {
        const string Container = "run the tool in a container, which packaging/choicead.def defines for Apptainer.";
        static PlatformException Refusal(string cause, string remedy) =>
            new("libtorch", $"it cannot be loaded, because {cause}", remedy);
        if (glibc is null || glibc < LinuxFloor.Glibc)
            return Refusal(
                $"it needs glibc {LinuxFloor.Glibc} or later, and this system has {glibc?.ToString() ?? "another C library"}",
                $"Use a newer system, or {Container}"
            );
        if (!hasCppLibrary)
            return Refusal(
                $"it needs the C++ library of GCC 11 or later (GLIBCXX_{LinuxFloor.CppLibrary}), and this system's is older or absent",
                $"Put a newer libstdc++.so.6 on LD_LIBRARY_PATH, as 'module load gcc' does on most clusters, or {Container}"
            );

        return glibc == LinuxFloor.Glibc && !loadsCore()
            ? Refusal(
                $"its package needs a newer glibc than {glibc}",
                $"Use the tool's Linux archive, which runs here, or {Container}"
            )
            : null;
    }

    public PlatformException Explain(Exception? inner = null)
    {
        var (cause, remedy) = this switch
        {
            { Platform: not ("linux-x64" or "win-x64" or "osx-arm64") } => (
                $"there is no build of it for {Platform}",
                "Use 64-bit Linux or Windows on an x86 processor, or a Mac with Apple silicon and the arm64 .NET."
            ),
            { Platform: "osx-arm64", SystemVersion: < OldestMacOS } => (
                $"it needs macOS {OldestMacOS}, and this is macOS {SystemVersion}",
                "Update macOS."
            ),
            { Platform: "win-x64", HasVisualCpp: false } => (
                "the Microsoft Visual C++ redistributable is missing",
                "Install the latest x64 redistributable, as with: winget install Microsoft.VCRedist.2015+.x64"
            ),
            { HasPackage: false } => (
                "no libtorch package was found",
                $"Reference libtorch-cpu-{Platform} 2.10.0 in your program."
            ),
            { Platform: "win-x64", Detail: null } => (
                "its files are there, but one that they need is missing or too old",
                "Update the Microsoft Visual C++ redistributable (x64), and check that no other libtorch is on "
                    + "the PATH."
            ),
            _ => (
                Detail ?? "torch was used before TorchRuntime.Load(), or its files are damaged",
                "Call TorchRuntime.Load() before your own first use of torch, or install again."
            ),
        };
        return new("libtorch", $"it could not be loaded, because {cause}", remedy, inner);
    }
}
