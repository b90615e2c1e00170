namespace ChoiceAD.Runtime;

/// <summary>What started this process as one of several, as its environment tells.</summary>
/// <param name="Name">For messages.</param>
/// <param name="Count">How many it started.</param>
/// <param name="Libraries">The MPI libraries that can join them, in the order in which to try them.</param>
internal sealed record Launcher(string Name, int Count, string[] Libraries)
{
    /// <summary>Names the MPI library, or is "none" where the processes are separate jobs.</summary>
    public const string Setting = "CHOICEAD_MPI";

    private static readonly string[] OpenMpi = ["libmpi.so.40", "libmpi.40.dylib", "libmpi"];
    private static readonly string[] Mpich = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib", "msmpi.dll"];

    /// <summary>Null if this process is alone.</summary>
    public static Launcher? Find(Func<string, string?> environment)
    {
        Launcher? By(string variable, string name, string[] libraries) =>
            int.TryParse(environment(variable), out var count) ? new(name, count, libraries) : null;

        // Slurm sets PMI_SIZE for either library, and under PMIx only its own variable.
        var found = By("OMPI_COMM_WORLD_SIZE", "Open MPI's mpirun", OpenMpi)
            ?? By("PMI_SIZE", "an MPICH launcher", Mpich)
            ?? (environment("PMIX_RANK") is null ? null : By("SLURM_STEP_NUM_TASKS", "srun", OpenMpi))
            ?? By("SLURM_STEP_NUM_TASKS", "srun", [.. OpenMpi, .. Mpich]);
        return found is not { Count: > 1 } || environment(Setting) == "none" ? null
            : environment(Setting) is { Length: > 0 } library ? found with { Libraries = [library] }
            : found;
    }

    /// <summary>This process's number among those that a launcher started on the same machine; 0 without one.</summary>
    public static int RankOnMachine(Func<string, string?> environment)
    {
        string[] variables = ["OMPI_COMM_WORLD_LOCAL_RANK", "MPI_LOCALRANKID", "SLURM_LOCALID"];
        return int.TryParse(variables.Select(environment).FirstOrDefault(value => value is not null), out var rank)
            ? Math.Max(0, rank)
            : 0;
    }

    public PlatformException Refusal(string cause) =>
        new(
            "mpirun",
            $"{Name} started {Count} processes, but {cause}, so each would run the whole job",
            $"Put the library that belongs to the launcher on LD_LIBRARY_PATH, or name it in {Setting}. If the "
                + $"processes are separate jobs, set {Setting}=none."
        );
}
