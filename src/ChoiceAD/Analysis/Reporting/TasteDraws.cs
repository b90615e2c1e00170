using ChoiceAD.Binding;
using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>Draws of the tastes that a fit implies. After Bayes they pass through the posterior of the parameters.</summary>
internal sealed class TasteDraws
{
    /// <summary>Where a distribution puts weights on its draws, one is picked from so many.</summary>
    private const int Candidates = 400;

    /// <summary>The population's draws are spread over so many draws of the parameters.</summary>
    private const int PosteriorDraws = 100;

    private readonly FitResult result;
    private readonly EstimationJob job;
    private readonly int seed;
    private readonly (string Name, Expr Value)[] columns;

    /// <param name="result">The fit.</param>
    /// <param name="job">The fit on its data.</param>
    /// <param name="price">A price in which to add each value in money; empty for none.</param>
    /// <param name="seed">Fixes the draws.</param>
    public TasteDraws(FitResult result, EstimationJob job, string price, int seed)
    {
        this.result = result;
        this.job = job;
        this.seed = seed;
        if (job.Function.PersonalCoefficients.Length == 0)
            throw new ModelException(
                "draws of tastes",
                "everyone has the same tastes in this model",
                "Fit one with random coefficients or latent classes."
            );

        var values =
            price == "" ? [] : new WillingnessToPay(result, job, price, new() { Method = IntervalMethod.None }).Ratios;
        columns =
        [
            .. job.Function.PersonalCoefficients,
            .. values.Select(each => ($"wtp:{each.Ratio.Name}", each.Ratio.Ratio)),
        ];
    }

    private Expr[] Values => Array.ConvertAll(columns, each => each.Value);

    private Matrix Parameters(int most) =>
        result.Outcome is { Posterior: not null, Replicates: { } draws }
            ? draws.EvenRows(most)
            : job.Start!.ToRowMatrix();

    /// <summary>A row for each of so many people, whose covariates are those of the data's in proportion to their weights.</summary>
    public Table OfPopulation(int count)
    {
        Limits.Between(count, 1, Limits.Draws, "count");
        var random = new RandomStream(seed, 39);
        var chances = new MathNet.Numerics.Distributions.Categorical(job.Sample.Weights, random.AsRandom);
        var people = Algebra
            .Range(count)
            .Select(index => new Person(index, [job.Sample.People[chances.Sample()].Situations[0]]))
            .ToList();
        var parameters = Parameters(Math.Min(count, PosteriorDraws));
        var settings = new EstimationSettings
        {
            Sequence = Sequence.Random,
            Draws = job.Function.Mixing.HasWeights ? Candidates : 1,
            Seed = seed,
        };
        IEnumerable<Vector> At(Vector values, int draw)
        {
            var own = job with
            {
                Sample = job.Sample with
                {
                    People = [.. people.Where(person => person.Index % parameters.RowCount == draw)],
                },
            };
            using var problem = own.On(DrawSet.Of(own.Function, own.Sample, settings).Integrator);
            return Posteriors
                .Sampled(problem, Values, isGivenChoices: false, 1, seed + draw)
                .Values(values)
                .EnumerateRows();
        }

        return WithColumns(Table.Empty, [.. parameters.EnumerateRows().SelectMany(At).Select(row => row.ToArray())]);
    }

    /// <summary>So many rows for each person, given their choices. After Bayes the draws of one number share their parameters.</summary>
    public Table OfEachPerson(int count)
    {
        var people = job.Sample.People;
        Limits.RequireMemory(
            32.0 * Limits.Between(count, 1, Limits.Draws, "count") * people.Length * (columns.Length + 3),
            "the draws",
            "Ask for fewer."
        );
        var parameters = Parameters(count);
        var each = (count - 1) / parameters.RowCount + 1;
        using var problem = job.ConditionalProblem(job.Start!);
        var sets = parameters
            .EnumerateRows()
            .Select(
                (values, draw) =>
                    Posteriors.Sampled(problem, Values, isGivenChoices: true, each, seed + draw).Values(values)
            )
            .ToList();
        var rows = Algebra
            .Range(people.Length)
            .SelectMany(unit => sets.SelectMany(set => set.Row(unit).Chunk(columns.Length + 1)).Take(count));
        var ids = Table
            .Empty.WithLabels(
                "person",
                people.SelectMany(person => Enumerable.Repeat(job.Bound.Ids.PersonId(person.FirstCell), count))
            )
            .WithNumbers(".draw", people.SelectMany(_ => Enumerable.Range(1, count).Select(draw => (double)draw)));
        return WithColumns(ids, [.. rows]);
    }

    private Table WithColumns(Table table, double[][] rows)
    {
        var names = columns.Select(each => each.Name).Concat(job.Function.Classes.Count > 1 ? ["class"] : []);
        return names
            .Index()
            .Aggregate(table, (sofar, each) => sofar.WithNumbers(each.Item, rows.Select(row => row[each.Index])));
    }
}
