using MathNet.Numerics.Statistics;

namespace ChoiceAD.Estimation;

/// <summary>
/// Like parts of a mixture can change places between the draws of a chain, or between bootstrap refits, and an average over
/// those describes no part at all. This gives each part the label of the one that it is nearest to at a reference point.
/// </summary>
internal sealed class MixtureLabels
{
    private readonly LikeParts like;

    /// <summary>For each like part, the positions of its parameters.</summary>
    private readonly int[][] own;

    /// <summary>For every part, those of its log odds and their covariates. The first part has none.</summary>
    private readonly int[][] odds;

    private MixtureLabels(ChoiceFunction function, LikeParts like, int classIndex)
    {
        int[] Positions(IEnumerable<string> names) => [.. names.Select(name => function.IndexOf(name, classIndex))];
        this.like = like;
        own = Array.ConvertAll(like.Parameters, Positions);
        odds =
        [
            [],
            .. Algebra.Range(like.Latent.Count).Skip(1).Select(part => Positions(like.Latent.OddsNames(part))),
        ];
    }

    private IEnumerable<int> Positions => own.Concat(odds).SelectMany(each => each);

    /// <param name="job">The model.</param>
    /// <param name="rows">Values of its parameters.</param>
    /// <param name="reference">The values whose labels they should have.</param>
    public static Matrix Matched(EstimationJob job, Matrix rows, Vector reference)
    {
        foreach (var labels in In(job.Function).Where(each => each.AreFree(job.Function, Relabelling.Told(job))))
            rows = labels.Match(rows, reference);

        return rows;
    }

    /// <summary>These values with any two parts swapped that nothing but priors tells apart.</summary>
    public static IEnumerable<Vector> SwapsForPriors(EstimationJob job, Vector values) =>
        In(job.Function)
            .Where(each =>
                each.AreFree(job.Function, Relabelling.Set(job)) && !each.AreFree(job.Function, Relabelling.Told(job))
            )
            .SelectMany(each => Relabelling.Swaps(each.own.Length).Select(order => each.Reordered(values, order)));

    private static IEnumerable<MixtureLabels> In(ChoiceFunction function) =>
        LikeParts
            .In(function.Mixing)
            .SelectMany(like =>
                Algebra.Range(function.Classes.Count).Select(index => new MixtureLabels(function, like, index))
            );

    /// <summary>Not if the user has told the parts apart, or if another class would change with this one.</summary>
    private bool AreFree(ChoiceFunction function, HashSet<string> told)
    {
        // An error component, for one, has no location for the first part.
        if (Positions.Contains(-1))
            return false;

        var parameters = Positions.Select(position => function.Parameters[position]).ToList();
        var isTold = parameters.Any(each => told.Contains(each.Name) || told.Contains(each.Stem));
        var isShared = function.Classes.Count > 1 && parameters.Any(each => each.Class < 0);
        return !isTold && !isShared && own.All(each => each.Length == own[0].Length);
    }

    private Matrix Match(Matrix rows, Vector reference)
    {
        // Pooled over the parts, these variances do not depend on the labels.
        var pooled = Matrix.Build.DenseOfRowArrays(rows.EnumerateRows().SelectMany(Profiles));
        var variances = pooled.EnumerateColumns().Select(column => column.Variance()).ToArray();
        var varying = Array.FindAll(Algebra.Range(variances.Length), at => variances[at] > 0);
        var wanted = Profiles(reference);
        Vector Relabelled(Vector values)
        {
            var found = Profiles(values);
            double Distance(int label, int part) =>
                varying.Sum(at => Math.Pow(found[part][at] - wanted[label][at], 2) / variances[at]);
            var order = Relabelling.NearestOrder(own.Length, Distance);
            var reordered = order.SequenceEqual(order.Order()) ? values : Reordered(values, order);

            // A part with no spread cannot be the unit of the others.
            return reordered.All(double.IsFinite) ? reordered : values;
        }

        return Matrix.Build.DenseOfRowVectors(rows.EnumerateRows().Select(Relabelled));
    }

    /// <summary>Each like part's parameters in their own units, and last its log odds against the mean of all parts.</summary>
    private double[][] Profiles(Vector values)
    {
        var meanOdds = Algebra.Range(odds.Length).Average(part => Odds(values, part, 0));
        double[] Profile(int[] positions, int index)
        {
            double[] profile = [.. values.Select(positions), Odds(values, like.Parts[index], 0) - meanOdds];
            for (var margin = 0; margin < like.Margins && index > 0; margin++)
            {
                var location = values[own[0][margin]];
                var spread = values[own[0][like.Margins + margin]];
                profile[margin] = location + spread * profile[margin];
                profile[like.Margins + margin] *= spread;
            }

            return profile;
        }

        return [.. own.Select(Profile)];
    }

    /// <summary>The same distribution, with the like part order[k] in place k.</summary>
    private Vector Reordered(Vector values, int[] order)
    {
        var profiles = Profiles(values);
        var first = profiles[order[0]];
        var reordered = values.Clone();
        foreach (var (place, positions) in own.Index())
        {
            var profile = profiles[order[place]];
            foreach (var (at, position) in positions.Index())
                reordered[position] = profile[at];

            for (var margin = 0; margin < like.Margins && place > 0; margin++)
            {
                var spread = first[like.Margins + margin];
                reordered[positions[margin]] = (profile[margin] - first[margin]) / spread;
                reordered[positions[like.Margins + margin]] /= spread;
            }
        }

        // The odds are measured from whichever part is now the first.
        int Source(int part) => Array.IndexOf(like.Parts, part) is >= 0 and var place ? like.Parts[order[place]] : part;
        foreach (var (part, positions) in odds.Index())
        {
            foreach (var (term, position) in positions.Index())
                reordered[position] = Odds(values, Source(part), term) - Odds(values, Source(0), term);
        }

        return reordered;
    }

    private double Odds(Vector values, int part, int term) => part == 0 ? 0 : values[odds[part][term]];
}
