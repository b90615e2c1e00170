namespace ChoiceAD.Estimation;

/// <summary>What classes and the parts of a mixture have in common: the likelihood is the same under any order of them.</summary>
internal static class Relabelling
{
    /// <summary>The parameters that the user has given a start or a bound.</summary>
    public static HashSet<string> Set(EstimationJob job) => [.. job.Function.Settings.Select(each => each.Name.Text)];

    /// <summary>Those, and for Bayes the ones that they have given a prior.</summary>
    public static HashSet<string> Told(EstimationJob job)
    {
        var priors = job.Settings.Method == Method.Bayes ? job.Bound.Model.Priors : [];
        return [.. Set(job), .. priors.Select(each => each.Name.Text)];
    }

    /// <summary>For each label, the class or the part that takes it. The nearest pairs are matched first.</summary>
    public static int[] NearestOrder(int count, Func<int, int, double> distance)
    {
        var all = Algebra.Range(count);
        var order = Array.ConvertAll(all, _ => -1);
        var pairs = all.SelectMany(label => all.Select(own => (Label: label, Own: own)));
        foreach (var (label, own) in pairs.OrderBy(pair => distance(pair.Label, pair.Own)))
            order[label] = order[label] < 0 && !order.Contains(own) ? own : order[label];
        return order;
    }

    /// <summary>Every order in which just two have changed places.</summary>
    public static IEnumerable<int[]> Swaps(int count)
    {
        for (var second = 1; second < count; second++)
        {
            for (var first = 0; first < second; first++)
            {
                var order = Algebra.Range(count);
                (order[first], order[second]) = (second, first);
                yield return order;
            }
        }
    }

    /// <summary>
    /// The job's start under the labels that the user's priors favour. Chains seldom cross between two orders, so from another
    /// they would all agree on a mode that the posterior hardly has.
    /// </summary>
    public static Vector Favoured(EstimationJob job, PriorSet priors)
    {
        (int Inside, double LogPrior) Merit(Vector values)
        {
            var inside = Array.FindAll(Algebra.Range(values.Count), at =>
                values[at] >= priors.Lower[at] && values[at] <= priors.Upper[at]
            );
            var terms = priors.Density.Terms(values);
            return (inside.Length, inside.Sum(at => terms[at]));
        }

        // Rounding alone must not keep this going.
        const int MostSwaps = 100;
        var best = job.Start!;
        for (var swap = 0; swap < MostSwaps; swap++)
        {
            var others = LatentClasses.SwapsForPriors(job, best).Concat(MixtureLabels.SwapsForPriors(job, best));
            var next = others.Where(each => each.All(double.IsFinite)).Prepend(best).MaxBy(Merit)!;
            if (ReferenceEquals(next, best))
                break;

            best = next;
        }

        return best;
    }
}
