using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>A fit in a comparison, and the test between two of them.</summary>
internal sealed record Contender(string Name, FitResult Result, EstimationJob Job)
{
    private IEnumerable<(int Options, string Chosen, double Weight)> Choices =>
        Job.Sample.People.SelectMany(person =>
            person.Situations.Select(situation =>
                (
                    situation.Cells.Length,
                    Job.Sample.Alternatives.Names[Job.Sample.Cells.Alternatives[situation.Chosen]],
                    person.Weight
                )
            )
        );

    public static TestResult Test(Contender first, Contender second)
    {
        var (small, large) = first.Result.FreeCount <= second.Result.FreeCount ? (first, second) : (second, first);
        var name = $"{large.Name} against {small.Name}";
        var degrees = large.Result.FreeCount - small.Result.FreeCount;
        var statistic = 2 * (large.Result.LogLikelihood - small.Result.LogLikelihood);
        if (
            small.Job.Function.Classes.Count != large.Job.Function.Classes.Count
            && small.Job.Function.Dimensions.SequenceEqual(large.Job.Function.Dimensions)
        )
            return new(
                $"likelihood-ratio, {name}",
                statistic,
                degrees,
                double.NaN,
                "The number of classes has no chi-squared test; BIC prefers "
                    + $"'{(large.Result.Bic < small.Result.Bic ? large : small).Name}'."
            );
        if (degrees == 0 || large.Embed(small) is not { } point)
            return Vuong(large, small);
        var bound = large.Job.Function.Parameters.Where(
            (each, index) =>
                !each.IsFixed
                && (point[index] <= each.Lower || point[index] >= each.Upper)
                && !small.Result.IsFree(each.Name)
        );
        var finding = $"'{large.Name}' fits better than '{small.Name}', which is nested in it";
        return
            large.Result.Model.Settings.IsLikelihood
            && small.Result.Model.Settings.IsLikelihood
            && large.Job.Sample.IsSimple
            ? RestrictionTests
                .OnBoundary(
                    TestResult.ChiSquared($"likelihood-ratio, {name}", Math.Max(0, statistic), degrees, finding),
                    [.. bound.Select(each => each.Name)],
                    finding
                )
                .Within(2 * ErrorOfGap(large.Result, small.Result))
            : large.Wald($"wald, {name}", small, point, finding);
    }

    /// <summary>
    /// The simulation error of the difference between two log-likelihoods; NaN if one was not measured.
    /// </summary>
    public static double ErrorOfGap(FitResult first, FitResult second) =>
        double.Hypot(first.SimulationError.LogLikelihood, second.SimulationError.LogLikelihood);

    public bool HasSameChoices(Contender other) => Choices.Order().SequenceEqual(other.Choices.Order());

    // Vuong (1989), with Akaike's correction, over the coarser model's people. The statistic is the square of its z.
    private static TestResult Vuong(Contender first, Contender second)
    {
        var coarser = first.Job.Sample.People.Length <= second.Job.Sample.People.Length ? first : second;
        var sample = coarser.Job.Sample;
        var rows = coarser.Job.Sample.Cells.Rows;
        var unitOfRow = sample
            .People.SelectMany((person, unit) => person.Situations.Select(situation => (rows[situation.Chosen], unit)))
            .DistinctBy(each => each.Item1)
            .ToDictionary();
        Vector ByUnit(Contender model)
        {
            using var problem = model.Job.LikelihoodProblem(model.Job.Start!);
            var values = problem.Likelihood.Values(model.Job.Start!).Column(0);
            var sums = Vector.Build.Dense(sample.People.Length);
            if (values.Count == sums.Count)
                return values;
            foreach (var (unit, person) in model.Job.Sample.People.Index())
                sums[unitOfRow.GetValueOrDefault(model.Job.Sample.Cells.Rows[person.Situations[0].Chosen])] += values[
                    unit
                ];
            return sums;
        }

        var gaps = ByUnit(first) - ByUnit(second);
        var total = gaps * Vector.Build.Dense(sample.Weights);
        var spread = Math.Sqrt(
            sample.People.VarianceOfSum((gaps - total / sample.Weights.Sum()).ToColumnMatrix())[0, 0]
        );
        var z = (total - (first.Result.FreeCount - second.Result.FreeCount)) / spread;
        var name = $"vuong, {first.Name} against {second.Name}";
        return spread < 1e-4
            ? new(name, double.NaN, 1, double.NaN, "The two models give every person the same likelihood.")
            : TestResult
                .ChiSquared(
                    name,
                    z * z,
                    1,
                    $"'{(z > 0 ? first : second).Name}' is nearer the truth; neither "
                        + "was found to be nested in the other"
                )
                .Within(2 * Math.Abs(z) * ErrorOfGap(first.Result, second.Result) / spread);
    }

    private TestResult Wald(string name, Contender small, Vector point, string finding)
    {
        var tested = Result.Outcome.Interior.Where(index => !small.Result.IsFree(Result.Names[index])).ToArray();
        var gaps = (Result.Outcome.Values - point).Select(tested);
        return TestResult
            .ChiSquared(
                name,
                tested.Length == 0 ? double.NaN : gaps * Result.Variance!.Select(tested).ScaledInverse() * gaps,
                tested.Length,
                finding
            )
            .Warn(
                "The likelihood ratio is not chi-squared for these fits, so this is "
                    + "the Wald test of the added parameters."
            );
    }

    /// <summary>
    /// The parameters at which this model is the other, if the usual null values make it so. Names only suggest them;
    /// the likelihoods decide.
    /// </summary>
    private Vector? Embed(Contender small)
    {
        var known = small.Result.Parameters.ToDictionary(each => each.Name, each => each.Estimate);
        bool IsLogNormal(Contender model, string name) =>
            model.Job.Function.Mixing.Randoms.Any(random =>
                random.Name == name && random.Distribution.Name == "lognormal"
            );
        Vector Candidate(Func<ParameterDeclaration, double> absent) =>
            Vector.Build.Dense([
                .. Job.Function.Parameters.Select(each =>
                    each.IsFixed ? each.Start
                    : known.TryGetValue(each.Name, out var value)
                        ? IsLogNormal(this, each.Name) && !IsLogNormal(small, each.Name) ? Math.Log(Math.Abs(value))
                            : value
                    : each.Name.Split(':') is ["chol", var row, var column] && row == column
                        ? known.GetValueOrDefault($"sd:{row}")
                    : each.Role == ParameterRole.Scale ? 0
                    : absent(each)
                ),
            ]);
        var target = small.OnCommonDraws(small.Job.Start!);
        return new[]
        {
            Candidate(each => each.Role == ParameterRole.Kernel ? 1 : 0),
            Candidate(_ => 0),
            Candidate(each => each.Role == ParameterRole.Kernel ? 1 : each.Start),
        }.FirstOrDefault(point => Math.Abs(OnCommonDraws(point) - target) < 1e-9 * Math.Abs(target));
    }

    private double OnCommonDraws(Vector values)
    {
        using var problem = (
            Job with
            {
                Settings = Job.Settings with { Sequence = Sequence.Halton },
                Bound = Job.Bound with { Model = Job.Bound.Model.WithoutOwnDraws() },
            }
        ).Problem(5);
        return TestScores.OnCommonDraws(problem).Total(values)[0];
    }
}
