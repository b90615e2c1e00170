using ChoiceAD.Estimation;
using ChoiceAD.Specification;

namespace ChoiceAD.Analysis;

/// <summary>A fit in a comparison, and the test between two of them.</summary>
internal sealed record Contender(string Name, FitResult Result, EstimationJob Job)
{
    /// <summary>Whether the job's data are those that gave the fit its log-likelihood.</summary>
    public bool IsOnOwnData { get; } = Result.IsOn(Job);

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

    /// <summary>What its likelihood covers beside the choices.</summary>
    private HashSet<string> Explained =>
        [
            .. Result.Model.OwnOutcomes.Select(each => each.Name.Text),
            .. Result.Model.IndicatorGroups.SelectMany(group =>
                group.Columns.Select(column => $"{column.Text} {group.Kind == IndicatorKind.Normal}")
            ),
            $"{Result.Model.Layout.Response == ResponseKind.Quantity} {Result.Model.Layout.TaskWeight?.Text}",
        ];

    /// <param name="first">One fit.</param>
    /// <param name="second">The other.</param>
    /// <param name="isDeclaredNested">Whether the user says that the smaller is a special case of the larger.</param>
    public static TestResult Test(Contender first, Contender second, bool isDeclaredNested)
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
                "The number of classes has no chi-squared test; BIC by people prefers "
                    + $"'{(large.Result.BicByPerson < small.Result.BicByPerson ? large : small).Name}'."
            );
        if (degrees == 0 || Nesting.Of(large, small) is not { Point: var point } nesting)
            return isDeclaredNested ? Declared(large, small, $"likelihood-ratio, {name}") : Vuong(large, small);
        if (!nesting.IsRegular)
            return new(
                $"likelihood-ratio, {name}",
                Math.Max(0, statistic),
                degrees,
                double.NaN,
                $"'{small.Name}' is nested in '{large.Name}', but only where some of that's parameters have no effect, so "
                    + "the ratio is not chi-squared. Compare their BIC, or their held-out likelihood."
            );

        var bound = large.Job.Function.Parameters.Where(
            (each, index) =>
                !each.IsFixed
                && (point[index] <= each.Lower || point[index] >= each.Upper)
                && !small.Result.IsFree(each.Name)
        );
        var finding = $"'{large.Name}' fits better than '{small.Name}', which is nested in it";
        var ratio = TestResult.ChiSquared($"likelihood-ratio, {name}", Math.Max(0, statistic), degrees, finding);
        var areLikelihoods = large.Result.Model.Settings.IsLikelihood && small.Result.Model.Settings.IsLikelihood;
        if (areLikelihoods && large.Job.HasChiSquaredRatios)
            return RestrictionTests
                .OnBoundary(ratio, [.. bound.Select(each => each.Name)], finding)
                .Within(2 * ErrorOfGap(large.Result, small.Result));

        var wald = nesting
            .Wald($"wald, {name}", finding)
            .Warn(
                "The likelihood ratio is not chi-squared for these fits, as with weights, clusters, or "
                    + "a panel without mixing, so this is the robust Wald test."
            );
        return areLikelihoods
            ? wald with
            {
                Forms = [ratio with { Name = "likelihood ratio, if choices were independent" }],
            }
            : wald;
    }

    /// <summary>
    /// The simulation error of the difference between two log-likelihoods; NaN if one was not measured.
    /// </summary>
    public static double ErrorOfGap(FitResult first, FitResult second) =>
        double.Hypot(first.SimulationError.LogLikelihood, second.SimulationError.LogLikelihood);

    public bool HasSameChoices(Contender other) =>
        IsOnOwnData
        && other.IsOnOwnData
        && HasSameSampling(other)
        && Explained.SetEquals(other.Explained)
        && Choices.Order().SequenceEqual(other.Choices.Order());

    /// <summary>Whether both likelihoods are on whole choice sets, or on the same samples of them.</summary>
    public bool HasSameSampling(Contender other)
    {
        static object? Sampling(EstimationSettings settings) =>
            settings.SampleAlternatives == 0
                ? null
                : (settings.SampleAlternatives, settings.SampleImportance, settings.Seed);
        return Equals(Sampling(Result.Model.Settings), Sampling(other.Result.Model.Settings));
    }

    private static TestResult Declared(Contender large, Contender small, string name)
    {
        var degrees = large.Result.FreeCount - small.Result.FreeCount;
        var statistic = 2 * (large.Result.LogLikelihood - small.Result.LogLikelihood);
        var error = 2 * ErrorOfGap(large.Result, small.Result);
        if (degrees == 0 || statistic < -1e-3 - 3 * error)
            throw new ModelException(
                "nested",
                $"'{small.Name}' has as many parameters as '{large.Name}' or fits better, so it is no special case of it",
                "Compare them without that claim, or fit the larger again from the smaller's result."
            );

        var finding = $"'{large.Name}' fits better than '{small.Name}', which is declared to be nested in it";
        var isChiSquared =
            large.Result.Model.Settings.IsLikelihood
            && small.Result.Model.Settings.IsLikelihood
            && large.Job.HasChiSquaredRatios;
        return isChiSquared
            ? TestResult
                .ChiSquared(name, Math.Max(0, statistic), degrees, finding)
                .Within(error)
                .Warn("The nesting was not checked. If it puts a parameter on a bound, this p-value is too large.")
            : TestResult
                .ChiSquared(name, Math.Max(0, statistic), degrees, finding, double.NaN)
                .Warn(
                    "With weights, clusters, or a panel without mixing, the ratio is not chi-squared. Use test --restrict."
                );
    }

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
        var spread = sample.People.ErrorOfSum(gaps);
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
                        + "was found to be nested in the other; if you know that one is, say so with --nested"
                )
                .Within(2 * Math.Abs(z) * ErrorOfGap(first.Result, second.Result) / spread) with
            {
                Z = z,
            };
    }
}
