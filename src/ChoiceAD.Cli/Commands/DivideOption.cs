using System.CommandLine;
using ChoiceAD.Data;
using ChoiceAD.Results;

namespace ChoiceAD.Cli;

/// <summary>Decides whether MPI ranks divide the people of a fit, or each keeps the whole table.</summary>
internal sealed class DivideOption(ToolCommand command)
{
    /// <summary>A smaller file takes little room, and undivided it gives the single process's bytes.</summary>
    private const long LargeFile = 16 << 20;

    private readonly Option<string?> option = command.Option<string?>(
        "--divide",
        "WHEN",
        "Whether each MPI rank keeps only its own people: auto (for a large file), always or never"
    );

    private enum When
    {
        Auto,
        Always,
        Never,
    }

    /// <summary>The fit on divided people, or null if each rank is to read the whole table.</summary>
    /// <param name="run">The command.</param>
    /// <param name="model">The model.</param>
    /// <param name="dataPath">Its data.</param>
    /// <param name="obstacle">Why the rest of the command needs the whole table, if it does.</param>
    public FitResult? Fit(Invocation run, Model model, string dataPath, string? obstacle)
    {
        var when = run.Choice<When>(option.Name) ?? When.Auto;
        var isLarge = File.Exists(dataPath) && new FileInfo(dataPath).Length >= LargeFile;
        if (!run.HasSeveralRanks || when == When.Never || (when == When.Auto && !isLarge))
            return null;

        try
        {
            return obstacle is null
                ? DividedFit.Run(
                    model,
                    dataPath,
                    reading => TableFiles.Read(dataPath, reading),
                    run.Options(resumable: true)
                )
                : throw new NotDivisibleException(obstacle);
        }
        catch (NotDivisibleException reason)
        {
            if (when == When.Always)
                throw DividedFit.Refusal(option.Name, reason);
            run.Write(() => Terminal.Note($"Every rank keeps the whole table, since {reason.Message}."));
            return null;
        }
    }
}
