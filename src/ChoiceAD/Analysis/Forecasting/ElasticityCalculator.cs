using ChoiceAD.Binding;
using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>Decides which changes in the data to follow, and names the responses to them.</summary>
internal sealed class ElasticityCalculator
{
    /// <summary>The most pairs of a change and a share.</summary>
    private const int MostPairs = 3_000_000;

    /// <summary>
    /// The most of those times the parameters, whose slopes the errors need: in all, and at one time.
    /// </summary>
    private const double MostSlopes = 2e8;
    private const double MostSlopesAtOnce = 5e5;

    private readonly FitResult result;
    private readonly EstimationJob job;
    private readonly DataDirection[] directions;
    private readonly List<Expr> all;
    private readonly List<(int[] Members, Cells Own)> byAlternative;
    private readonly List<string> warnings = [];

    public ElasticityCalculator(FitResult result, EstimationJob job, string[] variables)
    {
        var function = job.Function;
        var utilities = job.Function.Utilities;
        static IEnumerable<Expr> DataWithin(Expr node) => node.IsData ? [node] : node.Children.SelectMany(DataWithin);
        all = function
            .TermsWithColumns.Select(term => term.Attribute)
            .Concat(function.Linear.Indexed.Groups.Select(group => group.Value))
            .Concat(DataWithin(utilities.Remainder))
            .Concat(function.Kernel.Data.Select(each => each.Value))
            .Concat(function.Covariates)
            .Distinct()
            .ToList();
        byAlternative = DataDirection.CellsByAlternative(job.Sample);
        var used = byAlternative.SelectMany(each => each.Members);
        bool IsContinuous(string name) =>
            DataDirection
                .Whole(job, name)
                .Targets.SelectMany(target => used.Select(cell => job.Sample.Cells.Numbers(target)[cell]))
                .Where(double.IsFinite)
                .Distinct()
                .Skip(2)
                .Any();
        directions =
        [
            .. (
                variables.Length > 0 ? variables.Distinct() : Marginals.Columns(job, all).Where(IsContinuous)
            ).SelectMany(name => DataDirection.Each(job, name)),
        ];
        foreach (
            var name in variables.Where(name =>
                !directions.Any(each => each.Variable == name && all.Exists(each.Moves))
            )
        )
            throw new ModelException(
                $"the variable {name}",
                "the model does not use it",
                Text.Suggest(name, Marginals.Columns(job, all))
            );
        directions = WithoutSteps(job, all);
        if (directions.Length == 0 && warnings.Count > 0)
            throw new ModelException("elasticities", "there are none to give", string.Join(' ', warnings));
        if (directions.Length == 0)
            throw new ModelException(
                "elasticities",
                "the model uses no continuous column",
                "Name the variables, or compare scenarios with predict."
            );
        Limits.Require(
            (double)directions.Length * job.Sample.Alternatives.Count,
            MostPairs,
            "elasticities",
            "pairs of a change and a share",
            "Name fewer variables, or use a scenario."
        );

        // A covariate of the mixing moves all of a person's situations at once, so each must be differentiated alone.
        var people = function.Covariates.Any(input => directions.Any(each => each.Moves(input)))
            ?
            [
                .. job.Sample.People.SelectMany(person =>
                    person.Situations.Select(situation => person with { Situations = [situation] })
                ),
            ]
            : job.Sample.People;
        this.result = result;
        this.job = job with { Sample = job.Sample with { People = people } };
    }

    private IReadOnlyList<string> Names => job.Sample.Alternatives.Names;

    public Elasticities Run(Uncertainty uncertainty)
    {
        var slopesForEach =
            (double)byAlternative.Count
            * (uncertainty.Method == IntervalMethod.Delta ? result.Outcome.Interior.Length : 1);
        Limits.Require(
            slopesForEach * directions.Length,
            MostSlopes,
            "elasticities",
            "changes times shares times parameters",
            "Name fewer variables, or ask for no errors with --intervals none."
        );

        // The slopes behind the errors are many, so the directions go a few at a time.
        var atOnce = (int)
            Math.Max(
                Math.Min(byAlternative.Count, 8 * MostSlopesAtOnce / slopesForEach),
                MostSlopesAtOnce / Math.Max(1, slopesForEach)
            );
        var responses = directions.Chunk(Math.Max(1, atOnce)).SelectMany(some => Responses(some, uncertainty));
        return new([.. responses], uncertainty, ByPerson) { Warnings = [.. result.Caveats(job), .. warnings] };
    }

    private IEnumerable<Response> Responses(DataDirection[] some, Uncertainty uncertainty)
    {
        var shares = Along(some);
        using var problem = job.Problem(0, nodeDepth: Math.Max(1, shares.Depth));
        using var rough = job.Problem(job.DrawsForSlopes, nodeDepth: Math.Max(1, shares.Depth));
        var count = some.Length;
        var situations = job.Sample.People.Sum(person => person.Weight * person.Situations.Length);
        int[] offered = [.. byAlternative.Select(each => each.Own.Alternatives[0])];
        var names = offered.SelectMany(_ =>
            Enumerable.Repeat("elasticity", count).Concat(Enumerable.Repeat("marginal effect", count))
        );
        var figures = uncertainty.Apply(
            [.. names],
            result,
            [shares.Sums(problem)],
            shares.Aggregates(offered, situations),
            [shares.Sums(rough)]
        );
        return some.SelectMany(
            (each, column) =>
                offered.Select(
                    (position, row) =>
                        new Response(
                            each.Variable,
                            Of(each),
                            Names[position],
                            figures[2 * count * row + column],
                            figures[2 * count * row + count + column]
                        )
                )
        );
    }

    private ShareResponses Along(DataDirection[] some)
    {
        // The directions of one variable mostly share their targets, so each input is asked about those once.
        var targets = some.SelectMany(each => each.Targets).ToHashSet();
        Expr[] inputs = [.. all.Where(input => input.Descendants().Any(targets.Contains))];
        var reached = Array.ConvertAll(inputs, input => input.Descendants().ToHashSet());

        IEnumerable<SlopePiece> Pieces(DataDirection direction, int index)
        {
            foreach (
                var input in Algebra.Range(inputs.Length).Where(input => reached[input].Overlaps(direction.Targets))
            )
            {
                foreach (var (members, own) in byAlternative)
                    if (direction.SlopesIn(own, inputs[input]) is { } slopes)
                        yield return new(index, input, own.Alternatives[0], members, slopes);
            }
        }

        return new(job.Function, job.Sample, new(job.Sample, inputs, some.Length, some.SelectMany(Pieces)));
    }

    /// <summary>
    /// A step has no slope, although shares respond to it. Variables that enter by steps alone are left out.
    /// </summary>
    private DataDirection[] WithoutSteps(EstimationJob fitted, List<Expr> inputs)
    {
        var kept = new List<DataDirection>();
        foreach (var variable in directions.GroupBy(each => each.Variable))
        {
            var targets = variable.SelectMany(each => each.Targets).ToHashSet();
            bool Moves(Expr node) => node.Descendants().Any(targets.Contains);
            bool IsStep(Expr node) =>
                node is AsText or Call { IsComparison: true } or Call { Function.Name: "floor" } && Moves(node);
            if (!inputs.SelectMany(input => input.Descendants()).Any(IsStep))
            {
                kept.AddRange(variable);
                continue;
            }

            var hasSlope = variable.Any(each =>
                inputs
                    .Where(each.Moves)
                    .Any(input => each.Slopes(fitted.Sample, input).Absolute.Any(slope => slope != 0))
            );
            kept.AddRange(hasSlope ? variable : []);
            var finding = hasSlope
                ? "also enters through a step or a level, which these slopes leave out"
                : "enters only through steps or levels, which have no slope";
            warnings.Add(
                $"'{variable.Key}' {finding}. Run a scenario for the response to a change, as in: "
                    + $"predict --set \"{variable.Key} = {variable.Key} * 1.1\"."
            );
        }
        return [.. kept];
    }

    private string Of(DataDirection direction) => direction.Alternative < 0 ? "all" : Names[direction.Alternative];

    private Table ByPerson()
    {
        Limits.RequireMemory(
            64.0 * job.Sample.Cells.Count * directions.Length,
            "every row's response to every change",
            "Name fewer variables, or write the aggregate table with --table."
        );
        var shares = Along(directions);
        using var problem = job.Problem(0, directions.Length / 2.0);
        var columns = shares.ByCell(problem, job.Start!);
        var cells = job.Sample.Cells;
        var ids = job.Bound.Ids;
        var rows = job
            .Sample.Situations.SelectMany(situation => situation.Cells)
            .OrderBy(cell => cells.Rows[cell])
            .ToList();
        var table = Table
            .Empty.WithLabels("person", rows.Select(ids.PersonId))
            .WithLabels("situation", rows.Select(ids.SituationId))
            .WithLabels("alternative", rows.Select(cell => Names[cells.Alternatives[cell]]))
            .WithNumbers("probability", rows.Select(cell => columns[0][cell]));
        return directions
            .Index()
            .Aggregate(table, (sofar, each) =>
                sofar
                    .WithNumbers(
                        $"elasticity:{each.Item.Variable}:{Of(each.Item)}",
                        rows.Select(cell => columns[1 + each.Index][cell] / columns[0][cell])
                    )
                    .WithNumbers(
                        $"effect:{each.Item.Variable}:{Of(each.Item)}",
                        rows.Select(cell => columns[1 + directions.Length + each.Index][cell])
                    )
            );
    }
}
