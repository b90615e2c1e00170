namespace ChoiceAD.Estimation;

/// <summary>
/// A logit on a sample of each choice set, which is consistent with McFadden's (1978) correction to the utilities.
/// </summary>
internal static class SampledAlternatives
{
    public static EstimationJob Apply(EstimationJob job)
    {
        var size = job.Settings.SampleAlternatives;
        if (size == 0)
            return job;
        if (
            !job.Function.ObeysIia
            || job.Settings.Method != Method.Likelihood
            || job.Sample.Situations.Any(situation => situation.Stage > 0)
        )
            throw new ModelException(
                job.Place,
                "sampling of alternatives is consistent only for a plain logit of first choices, fitted by likelihood",
                "Remove sample_alternatives, or simplify the model."
            );
        var random = new RandomStream(job.Settings.Seed, 3);
        if (job.Settings.SampleImportance.Length == 0)
        {
            // Every subset is as likely whichever of its members was chosen, so the correction cancels.
            return job with
            {
                Sample = job.Sample.Map(situation =>
                    situation with
                    {
                        Cells =
                        [
                            .. random
                                .NextPermutation(situation.Cells.Length)
                                .OrderBy(slot => situation.Cells[slot] != situation.Chosen)
                                .Take(size)
                                .Order()
                                .Select(slot => situation.Cells[slot]),
                        ],
                    }
                ),
            };
        }

        var importance = job.Sample.Cells.Numbers(
            job.Bound.Scope.Number(new(job.Settings.SampleImportance, job.Place))
        );
        var correction = new double[importance.Length];
        Situation Draw(Situation situation)
        {
            foreach (
                var cell in situation.Cells.Where(cell => !(importance[cell] > 0 && double.IsFinite(importance[cell])))
            )
                throw new InputException(
                    job.Bound.Table.Place(job.Sample.Cells.Rows[cell]),
                    "sample_importance is not a positive number here",
                    "Give every alternative some chance."
                );
            var chances = new MathNet.Numerics.Distributions.Categorical(
                Array.ConvertAll(situation.Cells, cell => importance[cell]),
                random.AsRandom
            );
            var times = chances
                .Samples()
                .Take(size - 1)
                .Select(slot => situation.Cells[slot])
                .Append(situation.Chosen)
                .CountBy(cell => cell)
                .ToDictionary();
            foreach (var (cell, count) in times)
                correction[cell] = Math.Log(count / importance[cell]);
            return situation with { Cells = Array.FindAll(situation.Cells, times.ContainsKey) };
        }

        var sample = job.Sample.Map(Draw);
        return job with
        {
            Sample = sample,
            Function = job.Function.With(
                job.Function.Utilities with
                {
                    Offset = job.Function.Utilities.Offset + new Computed(correction),
                }
            ),
        };
    }
}
