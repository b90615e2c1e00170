namespace ChoiceAD.Properties;

/// <summary>Analytic identities, on models that FsCheck makes up.</summary>
[Properties(Arbitrary = [typeof(RandomModel)], Replay = "1234,5679", MaxTest = 120, QuietOnSuccess = true)]
public class Identities
{
    [Property]
    public void Every_fast_path_equals_the_plain_evaluator(RandomModel model)
    {
        var (job, point) = model.Bind();
        Close(Everything(job with { Function = job.Function.WithoutShortcuts() }, point), Everything(job, point), 1e-8);
    }

    [Property]
    public void The_fast_evaluators_equal_the_plain_one_on_logits(RandomModel model) =>
        Every_fast_path_equals_the_plain_evaluator(
            model with
            {
                Kernel = 0,
                Ties = model.Ties is 2 or 4 ? 1 : model.Ties,
            }
        );

    [Property(MaxTest = 80)]
    public void Over_all_choices_probabilities_sum_to_one_scores_to_zero_and_information_is_their_variance(
        RandomModel model
    )
    {
        model = model.OnlyChoices;

        // GHK's probabilities add up only as its draws grow.
        var (job, point) = model.Bind(null, model.IsProbit ? model.Model.Estimate(new() { Draws = 3000 }) : null);
        var tolerance = model.IsProbit ? 0.05 : 1e-7;
        job = OverAllChoices(job, point);
        using var problem = job.Problem();
        var value = problem.Likelihood.Differentiate(point, Algebra.Range(point.Count), hessian: true);

        Close(1, job.Sample.Weights.Sum(), tolerance / 5, "the total probability");
        Close(new double[point.Count], value.Gradient, tolerance, "the mean score");
        Close(
            value.Scores.WeightedGram(job.Sample.Weights).Enumerate(),
            (-value.Hessian).Enumerate(),
            3 * tolerance,
            "the information"
        );
    }

    [Property(MaxTest = 40)]
    public void Over_all_choices_the_pairwise_scores_and_moments_have_mean_zero(RandomModel model)
    {
        var (job, point) = (
            model with
            {
                Kernel = 0,
                First = 0,
                Second = 0,
                Ties = model.Ties is 3 or 4 ? model.Ties : 0,
            }
        ).Bind();
        job = OverAllChoices(job, point);
        using var problem = job.Problem();
        using var plain = (job with { Function = job.Function.WithoutShortcuts() }).Problem();
        var all = Algebra.Range(point.Count);
        var composite = problem.PairwiseLikelihood().Differentiate(point, all, hessian: true);
        Close(new double[point.Count], composite.Gradient);
        Close(
            plain.PairwiseLikelihood().Differentiate(point, all, hessian: true).Hessian.Enumerate(),
            composite.Hessian.Enumerate()
        );

        var moments = new PairMoments(
            job.Sample,
            [.. job.Function.Utilities.Terms.Select(term => job.Sample.Numbers(term.Attribute))]
        );
        if (moments.Count > 0)
            Close(new double[moments.Count], moments.Criterion(problem).Total(point));
    }

    [Property(MaxTest = 60)]
    public void The_order_of_rows_and_the_labels_of_ids_change_nothing(RandomModel model)
    {
        var data = model.Data;
        var changed = data.Rows(new RandomStream(model.Seed).NextPermutation(data.RowCount))
            .Change("person", (id, _) => 7 * id + 100);
        changed = changed.WithText("situation", changed.Numbers("situation").Select(id => $"task {id + 1000}"));
        var (job, point) = model.Bind(data);
        Assert.Equal(Everything(job, point), Everything(model.Bind(changed).Job, point));
    }

    [Property(MaxTest = 60)]
    public void A_change_of_units_scales_a_coefficient_s_score_and_nothing_else(RandomModel model)
    {
        model = model with { Second = 0 };
        var unit = Math.Pow(10, model.Seed % 9 - 4);
        var (job, point) = model.Bind();
        var factors = Vector.Build.Dense([.. job.Function.Parameters.Select(each => each.Stem == "w" ? unit : 1)]);
        CriterionValue At(EstimationJob on, Vector values)
        {
            using var problem = on.Problem();
            return problem.Likelihood.Differentiate(values, Algebra.Range(point.Count), hessian: true);
        }
        var before = At(job, point);
        var after = At(model.Bind(model.Data.Change("w", (w, _) => unit * w)).Job, point.PointwiseDivide(factors));
        Close(
            [.. before.Contributions, .. before.Gradient, .. before.Hessian.Enumerate()],
            [
                .. after.Contributions,
                .. after.Gradient.PointwiseDivide(factors),
                .. after.Hessian.DivideBothSides(factors).Enumerate(),
            ],
            1e-7
        );
    }

    private static double[] Everything(EstimationJob job, Vector point)
    {
        using var problem = job.Problem();
        var value = problem.Likelihood.Differentiate(point, Algebra.Range(point.Count), hessian: true);
        return [.. value.Contributions, .. value.Scores.Enumerate(), .. value.Hessian.Enumerate()];
    }

    /// <summary>
    /// One person, once for each sequence of choices that they could make, weighted by its probability.
    /// </summary>
    private static EstimationJob OverAllChoices(EstimationJob job, Vector point)
    {
        var person = job.Sample.People[1] with { SamplingWeight = 1 };
        IEnumerable<Situation[]> sequences =
        [
            [],
        ];
        foreach (var situation in person.Situations)
            sequences =
            [
                .. sequences.SelectMany(sofar =>
                    situation.Cells.Select(cell => (Situation[])[.. sofar, situation with { Chosen = cell }])
                ),
            ];

        var all = job.Sample with { People = [.. sequences.Select(sequence => person with { Situations = sequence })] };
        using var problem = (job with { Sample = all }).Problem();
        var probabilities = problem.Likelihood.Values(point).Column(0).PointwiseExp();
        return job with
        {
            Sample = all with
            {
                People = [.. all.People.Select((each, unit) => each with { Frequency = probabilities[unit] })],
            },
        };
    }
}
