namespace ChoiceAD;

/// <summary>
/// Chains two automatic derivatives: of the probabilities in the model's inputs, one backward pass for each alternative, and of those
/// inputs in the raw columns.
/// </summary>
internal sealed class ElasticityCalculator
{
    private readonly FitResult result;
    private readonly EstimationJob job;
    private readonly DataDirection[] directions;
    private readonly Expr[] inputs;
    private readonly DataSlopes slopes;

    public ElasticityCalculator(FitResult result, EstimationJob job, string[] variables)
    {
        var (function, utilities) = (job.Function, job.Function.Utilities);
        static IEnumerable<Expr> DataWithin(Expr node) => node.IsData ? [node] : node.Children.SelectMany(DataWithin);
        var all = utilities
            .Terms.Select(term => term.Attribute)
            .Append(utilities.Offset)
            .Concat(DataWithin(utilities.Remainder))
            .Concat(function.Covariates)
            .Distinct()
            .ToList();
        var used = job.Sample.Situations.SelectMany(situation => situation.Cells).ToList();
        bool IsContinuous(string name) =>
            DataDirection
                .Whole(job, name)
                .Targets.SelectMany(target => used.Select(cell => job.Sample.Cells.Numbers(target)[cell]))
                .Distinct()
                .Skip(2)
                .Any();
        directions =
        [
            .. (variables.Length > 0 ? variables.Distinct() : Marginals.Columns(job, all).Where(IsContinuous)).SelectMany(name =>
                DataDirection.Each(job, name)
            ),
        ];
        foreach (var name in variables.Where(name => !directions.Any(each => each.Variable == name && all.Exists(each.Moves))))
            throw new ModelException($"the variable {name}", "the model does not use it", Text.Suggest(name, Marginals.Columns(job, all)));
        if (directions.Length == 0)
            throw new ModelException(
                "elasticities",
                "the model uses no continuous column",
                "Name the variables, or compare scenarios with predict."
            );
        Limits.Require(
            (double)directions.Length * job.Sample.Alternatives.Count,
            50_000,
            "elasticities",
            "pairs of a change and a share",
            "Name fewer variables, or use a scenario."
        );
        inputs = [.. all.Where(input => directions.Any(each => each.Moves(input)))];
        slopes = new(job.Sample, inputs, directions);

        // A covariate of the mixing moves all of a person's situations at once, so each must be differentiated alone.
        var people = inputs.Any(function.Covariates.Contains)
            ? [.. job.Sample.People.SelectMany(person => person.Situations.Select(situation => person with { Situations = [situation] }))]
            : job.Sample.People;
        (this.result, this.job) = (result, job with { Sample = job.Sample with { People = people } });
    }

    // Each slot holds two numbers for each direction. Blocks may outgrow the cache, since each pays for a pass for every alternative.
    private double Depth => directions.Length / 8.0;

    private IReadOnlyList<string> Names => job.Sample.Alternatives.Names;

    public Elasticities Run(Uncertainty uncertainty)
    {
        using Problem problem = job.Problem(0, Depth),
            rough = job.Problem(job.DrawsForSlopes, Depth);
        var (count, situations) = (directions.Length, job.Sample.People.Sum(person => person.Weight * person.Situations.Length));
        var offered = job
            .Sample.Situations.SelectMany(situation => situation.Cells)
            .Select(cell => job.Sample.Cells.Alternatives[cell])
            .Distinct()
            .Order()
            .ToList();
        Criterion Sums(Problem on) =>
            on.Criterion(
                (parameters, block) =>
                {
                    var responses = Responses(parameters, block).flatten(1, 2);
                    return block
                        .Tensors.Full(0, block.Count, Names.Count, 1 + 2 * count)
                        .scatter_add(1, block.Alternatives.flatten(1).unsqueeze(2).expand_as(responses), responses)
                        .flatten(1);
                }
            );
        var figures = uncertainty.Apply(
            [.. offered.SelectMany(_ => Enumerable.Repeat("elasticity", count).Concat(Enumerable.Repeat("marginal effect", count)))],
            result,
            [Sums(problem)],
            totals =>
            {
                var table = totals.view(Names.Count, -1).index_select(0, TensorFactory.Cpu.Indices(offered));
                return torch
                    .cat([table.narrow(1, 1, count) / table.narrow(1, 0, 1), table.narrow(1, 1 + count, count) / situations], 1)
                    .flatten();
            },
            [Sums(rough)]
        );
        var responses = directions.SelectMany(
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
        return new([.. responses], uncertainty, ByPerson) { Warnings = result.Caveats(job) };
    }

    private string Of(DataDirection direction) => direction.Alternative < 0 ? "all" : Names[direction.Alternative];

    /// <summary>[U, T, J, 1 + 2 · directions]: each probability, and its slopes.</summary>
    private Tensor Responses(Tensor parameters, ChoiceBlock block)
    {
        var nudges = Autograd.Variable(block.Tensors.Full(0, block.Count, block.Situations, block.Slots, inputs.Length));
        var columns = nudges.split(1, 3);
        var probabilities = ChoiceCriteria.Normalised(
            job.Function.Probabilities(
                parameters,
                new(block, 0, block.Draws.MixingCount)
                {
                    Nudge = data => Array.IndexOf(inputs, data) is >= 0 and var at ? columns[at] : null,
                }
            )
        );

        // They sum to one, so the last one's slopes follow from the others'.
        var pulls = Algebra
            .Range(block.Slots - 1)
            .Select(slot => Autograd.PullSum(probabilities.select(2, slot), nudges, parameters.requires_grad).flatten(0, 1))
            .ToList();
        pulls.Add(-pulls.Aggregate((sum, each) => sum + each));
        var responses = slopes.Chain(torch.stack(pulls, 2), block).view(block.Count, block.Situations, block.Slots, -1);
        return torch.cat([probabilities.unsqueeze(3), responses * block.Mask.unsqueeze(3)], 3);
    }

    private Table ByPerson()
    {
        using var problem = job.Problem(0, Depth);
        var (columns, cells, ids) = (problem.ByCell(job.Start!, Responses), job.Sample.Cells, job.Bound.Ids);
        var rows = job.Sample.Situations.SelectMany(situation => situation.Cells).OrderBy(cell => cells.Rows[cell]).ToList();
        var table = Table
            .Empty.WithText("person", rows.Select(ids.PersonId))
            .WithText("situation", rows.Select(ids.SituationId))
            .WithText("alternative", rows.Select(cell => Names[cells.Alternatives[cell]]))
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
