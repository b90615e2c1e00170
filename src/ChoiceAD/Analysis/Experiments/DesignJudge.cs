using ChoiceAD.Binding;
using ChoiceAD.Runtime;

namespace ChoiceAD.Analysis;

/// <summary>Works out what a design promises, on far more draws than a search can afford.</summary>
internal sealed class DesignJudge(PlannedModel model, DesignPriors priors, Session session)
{
    /// <summary>Two independent runs give the answer and its simulation error.</summary>
    private const int Runs = 2;

    private const int PriorDraws = 2048;
    private const int PriorDrawsWithMixing = 16;
    private const int Sequences = 8000;

    /// <summary>A person's answers pin many tastes down to a small region, which needs more nodes to be found.</summary>
    private int Nodes =>
        model.Function.Dimensions.Length switch
        {
            <= 2 => 512,
            <= 5 => 1024,
            _ => 2048,
        };

    /// <summary>The criterion, well enough to choose between designs.</summary>
    public double RoughError(Table design)
    {
        var (draws, information) = Information(Read(design), stream: 0, share: 0.25);
        var error = new DesignError(model.Plan.Criterion, model, priors, draws);
        return information.Select((each, draw) => error.Of(each.ToRowMajorArray(), draw)).Average();
    }

    public ExperimentDesign Judge(Table table, bool wasStopped)
    {
        var design = Read(table);
        var runs = Algebra
            .Range(model.IsPanel || model.Function.IsSimulated || !priors.AreKnown ? Runs : 1)
            .Select(run => Information(design, 1 + run, share: 1))
            .ToList();
        var mean = runs.SelectMany(run => run.Information).Aggregate((sum, each) => sum + each);
        model.RequireFullRank(mean, table.Source, "Add tasks, or vary those attributes apart from each other.");
        double[] ByRun(DesignCriterion criterion) =>
            [
                .. runs.Select(run => (run.Information, Error: new DesignError(criterion, model, priors, run.Draws)))
                    .Select(run =>
                        run.Information.Select((each, draw) => run.Error.Of(each.ToRowMajorArray(), draw)).Average()
                    ),
            ];
        var errors = runs.SelectMany(run => run.Information)
            .Select(each => each.ScaledInverse().Diagonal().PointwiseSqrt())
            .ToList();
        var ofD = ByRun(DesignCriterion.D);
        var atCentre = PlannedModel.Choices(design.Bound, design.Tasks, priors.Centre.ToRowMatrix(), Nodes, 0)[0];
        return new(design.Rows, model.Plan, atCentre)
        {
            DError = ofD.Average(),
            AError = ByRun(DesignCriterion.A).Average(),
            Criterion = ByRun(model.Plan.Criterion).Average(),
            SimulationError = Math.Abs(ofD[0] - ofD[^1]) / 2,
            Parameters = [.. model.Free.Select((index, place) => Promise(index, errors.Average(each => each[place])))],
            WasStopped = wasStopped,
            Warnings =
            [
                .. priors.Warnings,
                .. wasStopped ? ["The search was stopped. This is its best design so far."] : Array.Empty<string>(),
            ],
        };
    }

    private PlannedParameter Promise(int index, double error)
    {
        var parameter = model.Function.Parameters[index];
        var gap = priors.Centre[index] - parameter.NullValue;
        var people = Math.Ceiling(Math.Pow(DesignError.ErrorsNeeded(model.Plan.Power) * error / gap, 2));
        return new(parameter.Name, priors.Centre[index], error, gap == 0 ? double.NaN : people);
    }

    private BoundDesign Read(Table table)
    {
        var rows = new DesignTable(model.Space.WithFlags(table));
        var labels = table.Text("alternative");
        var wanted = model.Space.Alternatives;
        foreach (var task in rows.Tasks.Where(task => !task.Select(row => labels[row]).SequenceEqual(wanted)))
            throw new InputException(
                table.Place(task[0]),
                $"this task has the alternatives {Text.List(task.Select(row => labels[row]))}",
                $"Give every task the experiment's, in order: {Text.List(wanted)}."
            );

        var bound = model.On(rows.Numbered());
        return new(rows, bound, bound.Sample.Situations);
    }

    /// <summary>One person's information at each of some draws from the priors, as a mean over the blocks.</summary>
    private (Matrix Draws, Matrix[] Information) Information(BoundDesign design, int stream, double share)
    {
        const int DrawsAtOnce = 128;
        var draws = priors.Draws((int)(share * (model.IsPanel ? PriorDrawsWithMixing : PriorDraws)), stream);
        var blocks = design.Rows.Blocks;
        var size = model.Free.Length;
        Matrix[] Summed(int[] some) =>
            [
                .. model
                    .Answers(
                        design.Bound,
                        design.Tasks,
                        draws.Select(some, Algebra.Range(draws.ColumnCount)),
                        Nodes,
                        stream
                    )
                    .Select(each => each.OuterProducts() / blocks.Length),
            ];
        Matrix OfPanel(int draw, int block, int part, int parts)
        {
            var tasks = design
                .Tasks.AsSpan(blocks.Take(block).Sum(each => each.Length), blocks[block].Length)
                .ToArray();
            var seed = RandomStream.Hash(stream, draw, block, part).GetHashCode();
            TaskScores On(int nodes) =>
                model.Answers(design.Bound, tasks, draws.Row(draw).ToRowMatrix(), Nodes, seed + nodes)[0];
            var sequences = Math.Max(1000, (int)(share * Sequences / (parts * draws.RowCount * blocks.Length)));
            return PanelInformation.Of(On(0), On(1), On(2), sequences, seed) / (parts * blocks.Length);
        }

        // One draw of one block is split, so that two threads have work.
        var parts = draws.RowCount * blocks.Length == 1 ? 2 : 1;
        var batches = Algebra
            .Range(draws.RowCount)
            .Chunk(
                model.IsPanel ? 1
                : model.Function.IsSimulated ? 4
                : DrawsAtOnce
            )
            .ToList();
        var pieces = model.IsPanel ? blocks.Length * parts : 1;
        Matrix[] Piece(int index) =>
            model.IsPanel
                ? [OfPanel(index / pieces, index % pieces / parts, index % parts, parts)]
                : Summed(batches[index]);
        var results = session.Map(batches.Count * pieces, index =>
            [.. Piece(index).SelectMany(each => each.ToRowMajorArray())]
        );
        var sums = results
            .Chunk(pieces)
            .SelectMany(own => own.Select(Vector.Build.Dense).Aggregate((sum, each) => sum + each));
        return (draws, [.. sums.Chunk(size * size).Select(entries => Matrix.Build.Dense(size, size, entries))]);
    }

    private sealed record BoundDesign(DesignTable Rows, BoundModel Bound, Situation[] Tasks);
}
