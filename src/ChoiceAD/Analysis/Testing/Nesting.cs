using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>
/// How one model lies within a larger one. Names and columns only suggest it; the likelihoods decide.
/// </summary>
/// <param name="Large">The larger fit.</param>
/// <param name="Point">Its parameters at which it is the smaller fit.</param>
/// <param name="Directions">For each of the smaller model's free parameters, how the larger one's move with it.</param>
internal sealed record Nesting(FitResult Large, Vector Point, Vector[] Directions)
{
    /// <summary>False if some of the larger model's parameters have no effect there, so that no chi-square applies.</summary>
    public bool IsRegular { get; init; } = true;

    /// <summary>Null if no way was found for the larger model to be the smaller.</summary>
    public static Nesting? Of(Contender large, Contender small)
    {
        if (ByNamesAndColumns(large, small) is { } simple)
            return simple;
        if (!LikelihoodMatch.CanTell(large.Job, small.Job))
            return null;
        using var match = new LikelihoodMatch(large.Job, small.Job);
        return match.From(large.Job.Start!, large.Result);
    }

    /// <summary>A job's problem for the few draws that two models can have in common.</summary>
    public static Problem OnFewDraws(EstimationJob job)
    {
        var plain = job with
        {
            Settings = job.Settings with { Sequence = Sequence.Halton },
            Bound = job.Bound with { Model = job.Bound.Model.WithoutOwnDraws() },
        };
        return plain.Problem(5);
    }

    private static Nesting? ByNamesAndColumns(Contender large, Contender small)
    {
        var parameters = large.Job.Function.Parameters;
        var target = OnCommonDraws(small.Job, small.Job.Start!);
        Func<ParameterDeclaration, double>[] nulls =
        [
            each => each.Role == ParameterRole.Kernel ? 1 : 0,
            _ => 0,
            each => each.Role == ParameterRole.Kernel ? 1 : each.Start,
        ];
        var levels = SameLevels(large.Job, small.Job);
        var byName = small
            .Result.Names.Select(name =>
                Vector.Build.Dense(parameters.Length, index =>
                    Counterpart(parameters[index], large.Job.Function.Mixing) == name
                    || (levels.GetValueOrDefault(parameters[index].Name)?.Parameter ?? parameters[index].Name) == name
                        ? 1
                        : 0
                )
            )
            .ToArray();
        var free = Array.FindAll(Algebra.Range(byName.Length), index => !small.Result.Declared[index].IsFixed);

        IEnumerable<Nesting> Candidates()
        {
            foreach (var absent in nulls)
                yield return new(
                    large.Result,
                    ByName(large, small, levels, absent),
                    [.. free.Select(index => byName[index])]
                );

            // Such as one slope within a slope for each alternative.
            var combinations = Combinations(large.Job, small.Job);
            foreach (var absent in combinations.Count > 0 ? nulls : [])
            {
                var point = ByName(large, small, levels, absent);
                foreach (var index in FixedCoefficients(large.Job).Select(each => each.Parameter))
                    point[index] = combinations.Sum(each => each.Value[index] * small.Job.Start![each.Key]);
                yield return new(
                    large.Result,
                    point,
                    [.. free.Select(index => combinations.GetValueOrDefault(index, byName[index]))]
                );
            }
        }
        return Candidates()
            .FirstOrDefault(each => Math.Abs(OnCommonDraws(large.Job, each.Point) - target) < 1e-9 * Math.Abs(target));
    }

    /// <summary>The robust distance from the larger fit to the nearest point of the smaller model.</summary>
    public TestResult Wald(string name, string finding)
    {
        var inside = Large.Outcome.Interior;
        var variance = Large.Covariance is Covariance.Hessian or Covariance.Opg
            ? Large.Outcome.Covariances[Covariance.Robust]
            : Large.Variance!;
        var precision = variance.Select(inside).ScaledInverse();
        var gaps = (Large.Outcome.Values - Point).Select(inside);
        var along = Directions
            .Select(direction => direction.Select(inside))
            .Where(direction => direction.L1Norm() > 0)
            .ToList();
        if (along.Count > 0)
        {
            var within = Matrix.Build.DenseOfColumnVectors(along);
            gaps -=
                within
                * (
                    within.TransposeThisAndMultiply(precision * within).ScaledInverse()
                    * within.TransposeThisAndMultiply(precision * gaps)
                );
        }
        var degrees = inside.Length - along.Count;
        return TestResult.ChiSquared(name, degrees == 0 ? double.NaN : gaps * precision * gaps, degrees, finding);
    }

    /// <summary>For the diagonal of a Cholesky factor, the spread that the same coefficient has by itself.</summary>
    private static string? Counterpart(ParameterDeclaration each, MixingPlan mixing) =>
        each is { Class: < 0, InCholesky: var (row, column) } && row == column
            ? MixingInputs.SpreadName(mixing.Correlated[row])
            : null;

    private static Vector ByName(
        Contender large,
        Contender small,
        Dictionary<string, SameLevel> levels,
        Func<ParameterDeclaration, double> absent
    )
    {
        var known = small.Result.Parameters.ToDictionary(each => each.Name, each => each.Estimate);
        double Value(ParameterDeclaration each)
        {
            if (each.IsFixed)
                return each.Start;

            if (levels.TryGetValue(each.Name, out var same) && known.TryGetValue(same.Parameter, out var level))
                return same.TakesLog ? Math.Log(Math.Abs(level)) : level;
            if (known.TryGetValue(each.Name, out var value))
                return value;
            if (Counterpart(each, large.Job.Function.Mixing) is { } spread)
                return known.GetValueOrDefault(spread);
            return each.Role == ParameterRole.Scale ? 0 : absent(each);
        }
        return Vector.Build.Dense([.. large.Job.Function.Parameters.Select(Value)]);
    }

    /// <summary>
    /// For each parameter that sets a random coefficient's level in the larger model, the one that does so in the smaller,
    /// whatever each calls it.
    /// </summary>
    private static Dictionary<string, SameLevel> SameLevels(EstimationJob large, EstimationJob small)
    {
        static (string? Name, bool IsOfLog) LevelIn(EstimationJob job, string coefficient)
        {
            if (!job.Function.Mixing.Has(coefficient))
                return (coefficient, false);

            var facts = CoefficientFacts.Of(job.Function, coefficient, job.Start!);
            var index = Math.Max(facts.Shift, facts.ShiftOfLog);
            return (index < 0 ? null : job.Function.Parameters[index].Name, index == facts.ShiftOfLog);
        }

        var levels = new Dictionary<string, SameLevel>();
        foreach (var random in large.Function.Mixing.Randoms)
        {
            if (
                LevelIn(large, random.Name) is ({ } own, var isOfLog)
                && LevelIn(small, random.Name) is ({ } other, var wasOfLog)
            )
                levels[own] = new(other, isOfLog && !wasOfLog);
        }

        return levels;
    }

    /// <summary>
    /// The parameters that only shift an attribute's coefficient: a fixed one's, or a normal one's mean.
    /// </summary>
    private static List<(int Parameter, double[] Column)> FixedCoefficients(EstimationJob job)
    {
        var function = job.Function;
        return
        [
            .. from term in function.Utilities.Terms
            let index = function.ShiftOf(term, job.Start!)
            where index >= 0 && !function.Parameters[index].IsFixed
            select (index, function.Variation(job.Sample, term.Attribute)),
        ];
    }

    /// <summary>
    /// For each of the smaller model's attributes, the mix of the larger one's that equals it; empty if one has none.
    /// </summary>
    private static Dictionary<int, Vector> Combinations(EstimationJob large, EstimationJob small)
    {
        var wide = FixedCoefficients(large);
        var narrow = FixedCoefficients(small);
        if (wide.Count == 0 || narrow.Count == 0 || wide[0].Column.Length != narrow[0].Column.Length)
            return [];

        var gram = Algebra.Gram([.. wide.Concat(narrow).Select(each => each.Column)]);
        var own = Algebra.Range(wide.Count);
        if (!Algebra.IndependentColumns(gram, 1e-10).SequenceEqual(own))
            return [];
        var mixes = gram.Select(own).ScaledInverse() * gram.SubMatrix(0, wide.Count, wide.Count, narrow.Count);
        var onto = new Restriction(
            Vector.Build.Dense(large.Function.Parameters.Length),
            [.. wide.Select(each => each.Parameter)]
        );
        return narrow.Index().ToDictionary(each => each.Item.Parameter, each => onto.Expand(mixes.Column(each.Index)));
    }

    private static double OnCommonDraws(EstimationJob job, Vector values)
    {
        using var problem = OnFewDraws(job);
        return TestScores.OnCommonDraws(problem).Total(values)[0];
    }

    private sealed record SameLevel(string Parameter, bool TakesLog);
}
