using ChoiceAD.Analysis;
using ChoiceAD.Binding;
using ChoiceAD.Estimation;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>How well a model foresees one person's choices, with the tastes that those reveal.</summary>
/// <param name="Name">The person's id.</param>
/// <param name="RootLikelihood">The geometric mean probability of their choices.</param>
/// <param name="HitRate">The share of their choices that were the most probable.</param>
/// <param name="HeldOutRootLikelihood">The first, with each choice foreseen from the person's others alone.</param>
/// <param name="HeldOutHitRate">Likewise the second.</param>
/// <param name="Flags">"same-position" if they always picked one, and "random" if they do no better than random answers.</param>
public sealed record PersonFit(
    string Name,
    double RootLikelihood,
    double HitRate,
    double HeldOutRootLikelihood,
    double HeldOutHitRate,
    IReadOnlyList<string> Flags
);

/// <summary>A check of each respondent.</summary>
public sealed class PeopleCheck : Printable
{
    /// <summary>So many people who answer at random fix the 95% point of their root likelihood well enough.</summary>
    private const int RandomPeople = 1000;

    private const double RandomShare = 0.95;

    private readonly Lazy<Table> rows;
    private readonly Lazy<(string Name, double Observed, double Predicted)[]> shares;
    private readonly Vector weights;

    internal PeopleCheck(FitResult result, EstimationJob given)
    {
        var function = given.Function;
        var feature =
            function.Kernel.WholeBudgetBuys is not null ? "quantities"
            : function.Kernel.DrawsByPath ? "errors that are correlated over time"
            : !function.SituationDimensions.IsEmpty ? "mixing within a person"
            : null;
        if (feature is not null)
            throw new ModelException(
                "people",
                $"a model with {feature} gives no probability of each choice by itself",
                "Check the people with a model without that."
            );

        var job = given with { Sample = given.Sample.FirstChoices() };
        var sample = job.Sample;
        var figures = FiguresOf(job);
        RandomRootLikelihood = sample.IsPanel
            ? MathNet.Numerics.Statistics.Statistics.Quantile(
                FiguresOf(AtRandom(job)).Select(each => each[0]),
                RandomShare
            )
            : double.NaN;
        var arePositions = SamePosition.Positions(function, sample);
        PersonFit Of(Person person, double[] own)
        {
            string?[] flags =
            [
                SamePosition.Of(person, sample) is >= 0 and var always && arePositions[always] ? "same-position" : null,
                own[0] <= RandomRootLikelihood ? "random" : null,
            ];
            return new(
                job.Bound.Ids.PersonId(person.FirstCell),
                own[0],
                own[1],
                own[2],
                own[3],
                [.. flags.OfType<string>()]
            );
        }

        People = [.. sample.People.Zip(figures, Of)];
        weights = Vector.Build.Dense(sample.Weights) / sample.TotalWeight;
        rows = new(() => ObservedRows.Of(job));
        shares = new(() => ObservedRows.Shares(job));
        Warnings = result.Caveats(job);
    }

    /// <summary>In sorted order of their ids.</summary>
    public IReadOnlyList<PersonFit> People { get; }

    /// <summary>The mean over the people.</summary>
    public double MeanRootLikelihood => Mean(each => each.RootLikelihood);

    /// <summary>What 95% of people who answer at random stay below; NaN with one choice each.</summary>
    public double RandomRootLikelihood { get; }

    /// <summary><see cref="People"/> as a table.</summary>
    public Table ByPerson =>
        Table
            .Empty.WithLabels("person", People.Select(each => each.Name))
            .WithNumbers("root_likelihood", People.Select(each => each.RootLikelihood))
            .WithNumbers("hit_rate", People.Select(each => each.HitRate))
            .WithNumbers("held_out_root_likelihood", People.Select(each => each.HeldOutRootLikelihood))
            .WithNumbers("held_out_hit_rate", People.Select(each => each.HeldOutHitRate))
            .WithNumbers("same_position", People.Select(each => each.Flags.Contains("same-position") ? 1.0 : 0))
            .WithNumbers("random", People.Select(each => each.Flags.Contains("random") ? 1.0 : 0));

    /// <summary>For each alternative of each situation: whether it was chosen, its probability in the population, and their difference.</summary>
    public Table Residuals => rows.Value;

    internal override IEnumerable<Section> Sections()
    {
        int Flagged(string flag) => People.Count(each => each.Flags.Contains(flag));
        yield return new(
            "The people, in the mean",
            ["", "Root likelihood", "Hit rate"],
            [
                ["Given all their choices", MeanRootLikelihood, Mean(each => each.HitRate)],
                ["Each choice held out", Mean(each => each.HeldOutRootLikelihood), Mean(each => each.HeldOutHitRate)],
            ],
            double.IsNaN(RandomRootLikelihood)
                ? []
                :
                [
                    $"{Text.Count(Flagged("same-position"))} of {Text.Count(People.Count)} people always chose the same position.",
                    $"{Text.Count(Flagged("random"))} do no better than random answers, 95% of which have a root likelihood below {Text.Number(RandomRootLikelihood, 3)}. "
                        + "A model that lets tastes vary tells these apart from people with unusual tastes.",
                ]
        );
    }

    internal override IEnumerable<Section> WholeSections() =>
        [
            new(
                "People",
                ["Person", "Root likelihood", "Hit rate", "Held-out root likelihood", "Held-out hit rate", "Flags"],
                [
                    .. People.Select(each =>
                        new object[]
                        {
                            each.Name,
                            each.RootLikelihood,
                            each.HitRate,
                            each.HeldOutRootLikelihood,
                            each.HeldOutHitRate,
                            string.Join(' ', each.Flags),
                        }
                    ),
                ]
            ),
        ];

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            ("meanRootLikelihood", MeanRootLikelihood),
            ("meanHitRate", Mean(each => each.HitRate)),
            ("meanHeldOutRootLikelihood", Mean(each => each.HeldOutRootLikelihood)),
            ("meanHeldOutHitRate", Mean(each => each.HeldOutHitRate)),
            ("randomRootLikelihood", RandomRootLikelihood),
            (
                "shares",
                shares.Value.Select(each =>
                    Json.Object(("name", each.Name), ("observed", each.Observed), ("predicted", each.Predicted))
                )
            ),
            (
                "people",
                People.Select(each =>
                    Json.Object(
                        ("name", each.Name),
                        ("rootLikelihood", each.RootLikelihood),
                        ("hitRate", each.HitRate),
                        ("heldOutRootLikelihood", each.HeldOutRootLikelihood),
                        ("heldOutHitRate", each.HeldOutHitRate),
                        ("flags", each.Flags)
                    )
                )
            ),
        ];

    private static double[][] FiguresOf(EstimationJob job)
    {
        using var problem = job.ConditionalProblem(job.Start!);
        var sums = PersonalFit.Of(problem).Values(job.Start!);
        var means = job.Sample.People.Select((person, unit) => sums.Row(unit) / person.Situations.Length);
        return [.. means.Select(each => new[] { Math.Exp(each[0]), each[1], Math.Exp(each[2]), each[3] })];
    }

    /// <summary>The same people's tasks, answered by chance.</summary>
    private static EstimationJob AtRandom(EstimationJob job)
    {
        var random = new RandomStream(job.Settings.Seed, 37);
        var people = job.Sample.People;
        Person Guessing(int index)
        {
            var person = people[(int)((long)index * people.Length / RandomPeople)];
            return new(
                person.Index,
                Array.ConvertAll(person.Situations, each => new Situation(
                    each.Cells,
                    each.Cells[random.Next(each.Cells.Length)]
                ))
            );
        }

        return job with
        {
            Sample = job.Sample with { People = Array.ConvertAll(Algebra.Range(RandomPeople), Guessing) },
        };
    }

    private double Mean(Func<PersonFit, double> figure) => Vector.Build.Dense([.. People.Select(figure)]) * weights;
}
