using ChoiceAD.Results;

namespace ChoiceAD.Analysis;

/// <summary>One way of scoring several models on people whom they have not seen.</summary>
/// <param name="Label">What it is called in a table.</param>
/// <param name="Key">And in JSON.</param>
/// <param name="Totals">Each model's score; NaN if it has none.</param>
/// <param name="Gaps">Each one's less the best's, with the standard error of that from their differences person by person.</param>
internal sealed record PredictiveScores(string Label, string Key, double[] Totals, Quantity[] Gaps)
{
    /// <summary>By refits without each fold of people.</summary>
    public static PredictiveScores HeldOut(Contender[] models, int folds, int seed)
    {
        Vector Unweighted(Contender model) =>
            Vector.Build.Dense([
                .. CrossValidation
                    .ByPerson(model.Result, model.Job, folds, seed)
                    .Zip(model.Job.Sample.People, (score, person) => person.Weight > 0 ? score / person.Weight : 0),
            ]);
        return Of("Held-out log-likelihood", "heldOut", models, Array.ConvertAll(models, Unweighted));
    }

    /// <param name="label">What it is called in a table.</param>
    /// <param name="key">And in JSON.</param>
    /// <param name="models">The fits.</param>
    /// <param name="byPerson">Each model's score of each person, without their weight; null where it has none.</param>
    public static PredictiveScores Of(string label, string key, Contender[] models, Vector?[] byPerson)
    {
        double[] totals =
        [
            .. models.Zip(byPerson, (model, own) =>
                own is null ? double.NaN : own * Vector.Build.Dense(model.Job.Sample.Weights)
            ),
        ];
        var best = Algebra
            .Range(models.Length)
            .MaxBy(index => double.IsNaN(totals[index]) ? double.NegativeInfinity : totals[index]);
        Quantity Gap(int index)
        {
            var sample = models[index].Job.Sample;
            var isPaired =
                index != best
                && double.IsFinite(totals[index])
                && byPerson[index]!.Count == byPerson[best]!.Count
                && models[index].HasSameChoices(models[best]);
            return Quantity.Symmetric(
                "gap",
                totals[index] - totals[best],
                isPaired ? sample.People.ErrorOfSum(byPerson[index] - byPerson[best]) : double.NaN
            );
        }

        return new(label, key, totals, Array.ConvertAll(Algebra.Range(models.Length), Gap));
    }
}
