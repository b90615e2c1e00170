using ChoiceAD.Estimation;
using ChoiceAD.Runtime;

namespace ChoiceAD.Results;

/// <summary>Refits a model without each fold of people, and scores it on those who were left out.</summary>
internal static class CrossValidation
{
    /// <summary>Each person's weighted held-out log-likelihood; NaN where their fold's refit has no maximum.</summary>
    public static double[] ByPerson(FitResult result, EstimationJob whole, int folds, int seed)
    {
        var people = whole.Sample.People;
        var foldOf = Folds(people, folds, seed);
        int[] Members(int fold) => Array.FindAll(Algebra.Range(people.Length), unit => foldOf[unit] == fold);

        var scores = whole.Session.Replicate("folds", folds, (fold, session) =>
        {
            Person[] held = [.. Members(fold).Select(unit => people[unit])];
            Person[] training = [.. people.Where((_, unit) => foldOf[unit] != fold)];
            if (Refit(result, whole, training, session) is not { } refit)
                return Array.ConvertAll(held, _ => double.NaN);

            var onHeld = refit with { Sample = refit.Sample with { People = held } };
            using var problem = onHeld.LikelihoodProblem(refit.Start!);
            return
            [
                .. problem
                    .Likelihood.Values(refit.Start!)
                    .Column(0)
                    .Zip(held, (value, person) => person.Weight * value),
            ];
        });

        var byPerson = new double[people.Length];
        foreach (var (fold, values) in scores.Index())
        {
            foreach (var (unit, value) in Members(fold).Zip(values))
                byPerson[unit] = value;
        }
        return byPerson;
    }

    // A cluster, and a group of binary trials or of counts, stays in one fold.
    private static int[] Folds(Person[] people, int folds, int seed)
    {
        var units = Array.ConvertAll(people, person => person.Cluster >= 0 ? person.Cluster : person.FirstCell);
        var distinct = units.Distinct().ToList();
        Limits.Between(folds, 2, distinct.Count, "folds");
        var places = distinct.Zip(new RandomStream(seed, 11).NextPermutation(distinct.Count)).ToDictionary();
        return Array.ConvertAll(units, unit => places[unit] % folds);
    }

    /// <summary>The job at the estimates from these people alone, or null if they give no maximum.</summary>
    private static EstimationJob? Refit(FitResult result, EstimationJob whole, Person[] training, Session session)
    {
        var job = whole with { Session = session };
        var fitted = result.Model;

        // The points of a nonparametric distribution are estimates too, and must not have seen the held-out people.
        if (fitted.Randoms.Any(each => each.Distribution.IsNonparametric))
        {
            var open = fitted.Randoms.Aggregate(fitted, (sofar, each) =>
                sofar.Random(each.Name.Text, each.Distribution.WithoutPoints())
            );
            var bound = job.Bound.Only(training).With(open with { WarmStart = [] });
            return Fitting.Attempt(() => Fitting.Fit(bound, session))?.On(job.Bound.Given, session, withChoices: true);
        }

        var onTraining = job with
        {
            Sample = job.Sample with { People = training },
            Settings = result.RefitSettings with { Starts = 1 },
        };
        return Resampling.Attempt(() => Estimators.Run(onTraining)) is { } refit
            ? job with
            {
                Start = refit.Values,
            }
            : null;
    }
}
