using ChoiceAD.Analysis;
using ChoiceAD.Binding;
using ChoiceAD.Estimation;
using ChoiceAD.Runtime;
using ChoiceAD.Tables;
using MathNet.Numerics.Statistics;

namespace ChoiceAD;

/// <summary>How many more people lie below one value of a taste, or of a pair of tastes, than the fitted distribution says.</summary>
/// <param name="Name">The coefficient, or the pair.</param>
/// <param name="At">The value of each.</param>
/// <param name="Gap">The share below it in the people's pooled posteriors, less that in the population.</param>
/// <param name="Lower">The lower end of the band that holds all of this coefficient's or pair's gaps in 95% of samples from the model.</param>
/// <param name="Upper">Its upper end.</param>
public sealed record ShapeGap(string Name, IReadOnlyList<double> At, double Gap, double Lower, double Upper)
{
    /// <summary>Whether the gap lies outside its band.</summary>
    public bool IsOutside => Gap < Lower || Gap > Upper;
}

/// <summary>
/// A check of a fitted mixing distribution. If it is right, the people's posteriors pool to it again. The band comes from
/// choices that are simulated under the model, without a refit, and so errs on the wide side.
/// </summary>
public sealed class ShapeCheck : Printable
{
    private const int Samples = 99;
    private const int Nodes = 256;

    /// <summary>Past this many coefficients the pairs are left out, since some would lie outside by chance.</summary>
    private const int MostForPairs = 6;

    private static readonly double[] Points = [0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95];
    private static readonly int[] PointsOfPairs = [1, 3, 5];

    internal ShapeCheck(FitResult result, EstimationJob job)
    {
        var randoms = job.Function.Mixing.Randoms;
        if (randoms.IsEmpty || job.Function.NeedsLikelihood || !job.Sample.InAllSituations(each => each.Stage == 0))
            throw new ModelException(
                "the check of the shape",
                "it needs random coefficients and single choices, without rankings, indicators, quantities or mixing within a person",
                "Compare distributions with shapes MODEL."
            );

        Expr[] values = [.. randoms.Select(each => new RandomValue(each.Name))];
        var population = new Population(job.Function, job.Sample);
        var quantiles = Array.ConvertAll(values, each => population.OverClasses(each, job.Start!).Quantiles(Points));
        var places = Algebra.Range(values.Length);
        var margins = places.SelectMany(each =>
            quantiles[each].Select(at => (First: each, Below: at, Second: each, AndBelow: at))
        );
        var pairs =
            from second in values.Length > MostForPairs ? [] : places
            from first in Algebra.Range(second)
            from one in PointsOfPairs
            from other in PointsOfPairs
            select (First: first, Below: quantiles[first][one], Second: second, AndBelow: quantiles[second][other]);
        var corners = margins.Concat(pairs).Distinct().ToList();
        double[] GapsIn(EstimationJob own)
        {
            using var problem = own.IndependentProblem(0, Nodes);
            return [.. PooledPosteriors.Gaps(problem, values, corners).Total(job.Start!) / own.Sample.TotalWeight];
        }

        var seen = GapsIn(job);
        double[] Simulated(int index, Session inner) =>
            GapsIn(
                job with
                {
                    Session = inner,
                    Sample = ChoiceSimulator.Resampled(
                        job with
                        {
                            Session = inner,
                        },
                        job.Start!,
                        (int)RandomStream.Hash(job.Settings.Seed, index, 40)
                    ),
                }
            );
        var simulated = job.Session.Replicate("Simulated samples", Samples, Simulated);
        IEnumerable<ShapeGap> Banded(IGrouping<(int First, int Second), int> own)
        {
            var moments = own.ToDictionary(
                at => at,
                at => simulated.Select(sample => sample[at]).MeanStandardDeviation()
            );
            var reach = simulated
                .Select(sample =>
                    own.Max(at =>
                        double.MaxNumber(Math.Abs(sample[at] - moments[at].Mean) / moments[at].StandardDeviation, 0)
                    )
                )
                .Quantile(0.95);
            var isPair = own.Key.First != own.Key.Second;
            var name = isPair
                ? $"{randoms[own.Key.First].Name}, {randoms[own.Key.Second].Name}"
                : randoms[own.Key.First].Name;
            double End(int at, int side) => moments[at].Mean + side * (reach * moments[at].StandardDeviation + 1e-12);
            return own.Select(at => new ShapeGap(
                name,
                isPair ? [corners[at].Below, corners[at].AndBelow] : [corners[at].Below],
                seen[at],
                End(at, -1),
                End(at, 1)
            ));
        }

        Gaps =
        [
            .. Algebra.Range(corners.Count).GroupBy(at => (corners[at].First, corners[at].Second)).SelectMany(Banded),
        ];
        Warnings = result.Caveats(job);
    }

    /// <summary>For each margin, and then each pair.</summary>
    public IReadOnlyList<ShapeGap> Gaps { get; }

    internal override IEnumerable<Section> Sections() =>
        [
            new(
                "People below each value: their pooled posteriors less the fitted population",
                ["Taste", "Below", "Gap", "Band from", "to", ""],
                [
                    .. Gaps.Select(each =>
                        new object[]
                        {
                            each.Name,
                            string.Join(", ", each.At.Select(at => Text.Number(at, 3))),
                            Figure.Fixed(each.Gap, 4),
                            Figure.Fixed(each.Lower, 4),
                            Figure.Fixed(each.Upper, 4),
                            !each.IsOutside ? ""
                            : each.Gap > 0 ? "more than fitted"
                            : "fewer than fitted",
                        }
                    ),
                ],
                Gaps.Any(each => each.IsOutside)
                    ? $"The shape is wrong for {Text.List(Gaps.Where(each => each.IsOutside).Select(each => each.Name).Distinct())}, where it is marked."
                    : "No gap lies outside its band."
            ),
        ];

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            (
                "gaps",
                Gaps.Select(each =>
                    Json.Object(
                        ("name", each.Name),
                        ("at", each.At[0]),
                        ("andAt", each.At.Count > 1 ? each.At[1] : null),
                        ("gap", each.Gap),
                        ("lower", each.Lower),
                        ("upper", each.Upper),
                        ("outside", each.IsOutside)
                    )
                )
            ),
        ];
}
