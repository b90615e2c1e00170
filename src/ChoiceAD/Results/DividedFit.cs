using ChoiceAD.Binding;
using ChoiceAD.Data;
using ChoiceAD.Runtime;

namespace ChoiceAD.Results;

/// <summary>
/// A fit in which each rank keeps only its own people. It takes the usual path, on which every figure that speaks of
/// all people passes through the sample's <see cref="AllRanks"/>. What leaves that path is refused here.
/// </summary>
internal static class DividedFit
{
    /// <param name="model">The model.</param>
    /// <param name="path">The data's file.</param>
    /// <param name="read">Reads the data with these options.</param>
    /// <param name="options">The ranks, and how to run.</param>
    /// <exception cref="NotDivisibleException">On every rank, if the fit needs the whole table.</exception>
    public static FitResult Run(Model model, string path, Func<ReadOptions, Table> read, RunOptions options)
    {
        if (Obstacle(model) is { } obstacle)
            throw new NotDivisibleException(obstacle);

        var allRanks = options.Ranks.Together();
        options.Ranks.RequireSame("the data", path, () => Files.Hash(path));
        var table = OwnPart(model, read, new(allRanks, IdColumn(model)));

        // Only the first rank writes the checkpoint, and the data's hash needs them all.
        var identity = Fitting.Identity(model, table);
        var bound = Fitting.BindAndCheck(model, table);
        var result = Fitting.Fit(bound, new Session(options, () => identity) { HasOwnPeople = true }).Detached();
        allRanks.RequireSame([result.LogLikelihood, .. result.Outcome.Values]);
        return result;
    }

    public static ModelException Refusal(string place, NotDivisibleException reason) =>
        new(
            place,
            $"the ranks cannot divide the people, since {reason.Message}",
            "Let each rank read the whole table."
        );

    private static string? IdColumn(Model model) => (model.Layout.Person ?? model.Layout.Situation)?.Text;

    private static string? Obstacle(Model model)
    {
        var settings = model.Settings;
        var layout = model.Layout;
        (bool Holds, string Reason)[] obstacles =
        [
            (settings.Method != Method.Likelihood, "the method is not 'likelihood'"),
            (settings.Covariance == Covariance.Bootstrap, "the bootstrap resamples all of them"),
            (settings.SampleAlternatives > 0, "alternatives are sampled"),
            (model.OwnDraws is not null, "the model has its own draws"),
            (GridSearch.IsNeeded(model), "a distribution is nonparametric"),
            (!model.Kernel.CanBeDivided, "the errors are correlated over time"),
            (layout.Response == Specification.ResponseKind.Share, "the response is a share"),
            (!layout.Tasks.IsEmpty || layout.Design is not null, "the table is a survey's export"),
            (model.Variables.Any(each => each.Name == IdColumn(model)), "their id is not a column of the file"),
        ];
        return obstacles.FirstOrDefault(each => each.Holds).Reason;
    }

    private static Table OwnPart(Model model, Func<ReadOptions, Table> read, Division division)
    {
        var table = read(model.DataOptions with { Division = division });
        if (division.AllRanks.Any(table.Columns.Any(column => column.HasUnreadAmounts)))
            table = read(model.DataOptions);
        table = table.Part is null ? division.Of(table) : table;

        division.AllRanks.RequireSame([table.WholeRowCount, table.Columns.Length]);
        return division.AllRanks.All(table.RowCount > 0)
            ? table
            : throw new NotDivisibleException("a rank would have no people");
    }
}
