using ChoiceAD.Estimation;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>The tables on tastes and on simulation that only the report has.</summary>
internal static class TasteTables
{
    private const int MostCoefficients = 12;

    /// <summary>For each class, the covariance matrix of the coefficients that have a variance.</summary>
    public static IEnumerable<Section> Covariances(FitResult result, EstimationJob job)
    {
        var function = job.Function;
        var population = new Population(function, job.Sample);
        foreach (var classIndex in Algebra.Range(function.Classes.Count))
        {
            var suffix = function.Suffix(classIndex);
            Quantity Spread(string name) =>
                result.Distributions.First(each => each.Name == name + suffix).StandardDeviation;
            var names = function
                .Mixing.Randoms.Select(random => random.Name)
                .Where(name => Spread(name).Estimate > 0)
                .ToList();

            object Cell(string first, string second)
            {
                if (first == second)
                    return Figure.WithError(
                        Quantity.Symmetric(
                            first,
                            Math.Pow(Spread(first).Estimate, 2),
                            2 * Spread(first).Estimate * Spread(first).StandardError
                        )
                    );

                // Coefficients that share no draw can still move together through their covariates.
                var areTied =
                    !function.Covariates.IsEmpty
                    || result.Correlations.Any(each => each.Name == $"{first}, {second}{suffix}");
                if (!areTied)
                    return 0.0;

                var ofParameters = population.Covariance(new RandomValue(first), new RandomValue(second), classIndex);
                var covariance = new Uncertainty().Apply([""], result, ofParameters)[0];
                var rounding = 1e-12 * Spread(first).Estimate * Spread(second).Estimate;
                return Math.Abs(covariance.Estimate) < rounding ? 0.0 : Figure.WithError(covariance);
            }

            if (names.Count is < 2 or > MostCoefficients)
                continue;

            object[] Row(string name, int row) =>
                [name, .. names.Select((other, column) => column <= row ? Cell(other, name) : double.NaN)];
            yield return new(
                $"Covariance of tastes{(suffix.Length > 0 ? $" in class {classIndex + 1}" : "")}",
                ["", .. names],
                [.. names.Select(Row)],
                "Errors are in brackets."
            );
        }
    }

    public static IEnumerable<Section> SimulationError(FitResult result)
    {
        if (result.Draws == 0)
            yield break;

        var error = result.SimulationError;
        yield return new(
            "Simulation error",
            ["Of", "Root mean square"],
            [
                ["The worst estimate, in its standard errors", Figure.Fixed(error.Estimates, 3)],
                ["The log-likelihood", Figure.Fixed(error.LogLikelihood, 3)],
                ["The worst standard error, as a share of itself", Figure.Fixed(error.StandardErrors, 3)],
            ],
            "This is how far the draws may leave each number from that of the exact likelihood, noise and bias "
                + "together. A blank was not measured."
        );
    }
}
