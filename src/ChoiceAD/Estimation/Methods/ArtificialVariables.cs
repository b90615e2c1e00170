using ChoiceAD.Binding;

namespace ChoiceAD.Estimation;

/// <summary>
/// The variables that stand for random tastes in a logit (McFadden and Train 2000, Theorem 2 and section III).
/// </summary>
internal static class ArtificialVariables
{
    /// <summary>Each cell's value less the probability-weighted mean of its situation.</summary>
    public static double[] Centred(
        Sample sample,
        double[] values,
        double[] probabilities,
        Func<int, bool>? within = null
    )
    {
        var centred = new double[values.Length];
        foreach (var situation in sample.Situations)
        {
            var cells = within is null ? situation.Cells : Array.FindAll(situation.Cells, cell => within(cell));
            var total = 0.0;
            var mass = 0.0;

            // Against the first cell, so that a variable that does not vary gives exactly 0.
            foreach (var cell in cells)
            {
                total = total + probabilities[cell] * (values[cell] - values[cells[0]]);
                mass = mass + probabilities[cell];
            }
            foreach (var cell in cells)
                centred[cell] = values[cell] - values[cells[0]] - total / Math.Max(mass, 1e-300);
        }

        return centred;
    }

    /// <summary>½ (x - x̄)(w - w̄).</summary>
    public static Expr Product(double[] first, double[] second) =>
        new Computed([.. first.Zip(second, (x, w) => 0.5 * x * w)]);

    /// <summary>
    /// Talvitie's set for a mixed logit: its variables, and the products for each variance and covariance, also times
    /// the mixing's covariates.
    /// </summary>
    public static Regressor[] Talvitie(EstimationJob job)
    {
        var function = job.Function;
        var mixing = job.Function.Mixing;
        job.Require(
            function.Kernel.ObeysIia && function.Utilities.IsLinear && function.Classes.Count == 1,
            "variables under [estimate], unless the model is a mixed logit with linear utilities"
        );
        var terms = function.Utilities.Terms;
        var logit = LinearLogit.Of(job, terms.Select(term => new Regressor(term.Name, term.Attribute))) with
        {
            Offset = function.Utilities.Offset,
        };
        var probabilities = (logit with { Values = logit.Fit().Values }).Probabilities();
        var random = terms
            .Where(term => term.Coefficient is RandomValue)
            .Select(term =>
                (
                    Name: term.Simple!,
                    term.Attribute,
                    Centred: Centred(job.Sample, job.Sample.Cells.Numbers(term.Attribute), probabilities)
                )
            )
            .ToList();

        var products = random
            .SelectMany(
                (first, index) =>
                    random
                        .Take(index + 1)
                        .Where(second => AreTied(mixing, first.Name, second.Name))
                        .Select(second => new Regressor(
                            $"{first.Name} x {second.Name}",
                            Product(first.Centred, second.Centred)
                        ))
            )
            .ToList();
        var shifted = random.SelectMany(each =>
            mixing
                .Covariates(each.Name, mixing.Find(each.Name).Distribution.MeanCovariates)
                .Select(covariate => new Regressor($"{each.Name} x {covariate.Name}", each.Attribute * covariate.Value))
                .Concat(
                    mixing
                        .Covariates(each.Name, mixing.Find(each.Name).Distribution.VarianceCovariates)
                        .Select(covariate => new Regressor(
                            $"{each.Name} squared x {covariate.Name}",
                            Product(each.Centred, each.Centred) * covariate.Value
                        ))
                )
        );
        return logit.Adding([.. products, .. shifted]).Columns;
    }

    /// <summary>Whether two random coefficients have a covariance, as each has with itself.</summary>
    public static bool AreTied(MixingPlan mixing, string first, string second) =>
        first == second
        || mixing
            .Factors.Select(factor => factor.Members)
            .Append(mixing.Correlated)
            .Any(set => set.Contains(first) && set.Contains(second));

    /// <summary>The user's variables, which must have a value on every available cell.</summary>
    public static Regressor[] Named(EstimationJob job, IEnumerable<string> names, string place)
    {
        Regressor[] Find(string name) =>
            job.Function.Utilities.Terms.FirstOrDefault(term => term.Name == name) is { } term
                ? [new(name, term.Attribute)]
                : job.Bound.Builder.Regressors(new(name, place));
        var found = names.Distinct().SelectMany(Find).ToArray();
        foreach (var (name, value) in found)
        {
            foreach (
                var cell in job
                    .Sample.Situations.SelectMany(situation => situation.Cells)
                    .Where(cell => !double.IsFinite(job.Sample.Cells.Numbers(value)[cell]))
            )
                throw new InputException(
                    job.Bound.Table.Place(job.Sample.Cells.Rows[cell]),
                    $"'{name}' is missing or not a number",
                    "Fill it in, or leave the situation out with keep."
                );
        }
        return found;
    }
}
