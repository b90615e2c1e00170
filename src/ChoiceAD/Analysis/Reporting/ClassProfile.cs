using ChoiceAD.Analysis;
using ChoiceAD.Estimation;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>Who is in each latent class, by traits that were not in the model.</summary>
public sealed class ClassProfile : Printable
{
    private readonly FitResult result;

    internal ClassProfile(FitResult result, EstimationJob job, string[] traits)
    {
        this.result = result;
        var classes = job.Function.Classes.Count;
        if (classes < 2)
            throw new ModelException(
                "classes",
                "this fit has no latent classes",
                "Fit one with [classes], or give a model file to search over their number."
            );

        using var problem = job.ConditionalProblem(job.Start!);
        var chances = ClassMeans.Chances(problem).Values(job.Start!);
        var weights = job.Sample.Weights;
        var entropies = chances.Map(chance => chance > 0 ? -chance * Math.Log(chance) : 0).RowSums();
        Entropy = 1 - entropies * Vector.Build.Dense(weights) / (weights.Sum() * Math.Log(classes));
        Warnings = result.Caveats(job);
        var columns = traits.SelectMany(trait => ColumnsOf(job, trait)).ToList();
        if (columns.Count == 0)
            return;

        // The errors have two independent parts: from the parameters, and from the traits' scatter given the choices.
        var values = Matrix.Build.DenseOfColumnArrays(columns.Select(each => each.Values));
        var products = ClassMeans.Products(problem, values);
        var names = columns.SelectMany(each => Enumerable.Repeat(each.Name, classes));
        var means = new Uncertainty()
            .Apply([.. names], result, [products], ClassMeans.Solved(classes), [products])
            .Chunk(classes);
        var bread = chances.WeightedGram(weights).ScaledInverse();
        Quantity[] WithScatter(Quantity[] own, int column)
        {
            var residuals =
                values.Column(column) - chances * Vector.Build.Dense([.. own.Select(each => each.Estimate)]);
            var variance =
                bread
                * job.Sample.People.VarianceOfSum(chances.MapIndexed((unit, _, chance) => chance * residuals[unit]))
                * bread;
            return
            [
                .. own.Select(
                    (each, index) =>
                        Quantity.Symmetric(
                            each.Name,
                            each.Estimate,
                            Math.Sqrt(variance[index, index] + Math.Pow(double.MaxNumber(each.StandardError, 0), 2))
                        )
                ),
            ];
        }

        var byTrait = means.Select(WithScatter).ToList();
        Means = Array.ConvertAll(Algebra.Range(classes), index => byTrait.ConvertAll(own => own[index]));
    }

    /// <summary>1 if people's choices leave no doubt of their class, and 0 if they say nothing of it (Ramaswamy and others 1993).</summary>
    public double Entropy { get; }

    /// <summary>For each class, the mean of each number and the share of each level.</summary>
    public IReadOnlyList<IReadOnlyList<Quantity>> Means { get; } = [];

    internal override IEnumerable<Section> Sections()
    {
        object[] Row(string name, IEnumerable<Quantity> byClass) => [name, .. byClass.Select(Figure.WithError)];
        var traits = Means
            .Take(1)
            .SelectMany(first => first.Select((each, index) => Row(each.Name, Means.Select(own => own[index]))));
        yield return new(
            "The classes (errors in brackets)",
            ["", .. result.ClassShares.Select(each => $"Class {each.Name}")],
            [Row("Share", result.ClassShares), .. traits],
            $"The relative entropy is {Text.Number(Entropy, 3)}."
        );
    }

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            ("entropy", Entropy),
            (
                "classes",
                result.ClassShares.Select(
                    (share, index) =>
                        Json.Object(
                            ("name", share.Name),
                            ("share", share),
                            ("profile", Means.ElementAtOrDefault(index) ?? [])
                        )
                )
            ),
        ];

    private static IEnumerable<(string Name, double[] Values)> ColumnsOf(EstimationJob job, string trait)
    {
        var value = job.Bound.Scope.Data(new(trait, $"the trait {trait}"));
        if (value.IsText)
        {
            var groups = PersonGroups.By(job, trait);
            return groups.Names.Select(
                (level, index) => ($"{trait}={level}", Array.ConvertAll(groups.GroupOf, own => own == index ? 1.0 : 0))
            );
        }

        var values = Array.ConvertAll(job.Sample.People, person =>
            job.Bound.Ids.PersonValue(person, value, job.Sample.Numbers(value), $"the trait '{trait}'")
        );
        job.Bound.Ids.Problems.ThrowIfAny();
        return values.All(double.IsFinite)
            ? [(trait, values)]
            : throw new InputException(
                job.Bound.Table.Source,
                $"'{trait}' is missing for some people",
                "Fill it in, or profile on the people who have it."
            );
    }
}
