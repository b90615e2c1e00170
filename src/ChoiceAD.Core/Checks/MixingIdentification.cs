namespace ChoiceAD.Core;

/// <summary>
/// Independent normals have the same distribution when rotated, so a change of parameters that only rotates the draws
/// changes no probability. A finite set of draws is not so symmetric: the fit would converge, and print errors that are
/// simulation noise.
/// </summary>
internal static class MixingIdentification
{
    private const int MostDimensions = 24;

    public static void Check(ChoiceFunction function, Observations sample)
    {
        if (
            function.Dimensions.Length is < 2 or > MostDimensions
            || function.Branches > 1
            || function.Outcomes.Length > 1
            || !function.SituationDimensions.IsEmpty
            || function.Mixing.HasWeights
        )
            return;
        using var work = new TensorWork();
        var terms = function.Utilities.Terms.Where(term => term.Coefficient.Uses.HasFlag(Uses.Draws)).ToList();
        var inRemainder = function.Utilities.Remainder.Descendants().OfType<RandomValue>().ToList();
        var movable = Movable(function);
        if (Slopes(function, [.. terms.Select(term => term.Coefficient), .. inRemainder], movable) is not { } slopes)
            return;
        var seen = AsChoicesSee(
            slopes[..terms.Count],
            sample.AllRanks.Sum(Algebra.Gram(terms.ConvertAll(term => function.Variation(sample, term.Attribute))))
        );
        var gram = seen.Concat(slopes[terms.Count..])
            .Select(each => each.TransposeThisAndMultiply(each))
            .Where(each => each.Trace() > 0)
            .Aggregate(Matrix.Build.Dense(slopes[0].ColumnCount, slopes[0].ColumnCount), (sum, each) =>
                sum + each / each.Trace()
            );
        var rotations = gram.ColumnCount - movable.Length;
        var alone = Algebra.IndependentColumns(gram.SubMatrix(rotations, movable.Length, rotations, movable.Length));
        var kept = Algebra.IndependentColumns(gram);
        var lost = alone.Select(index => index + rotations).Except(kept).ToList();
        if (lost.Count == 0)
            return;
        var names = lost.SelectMany(column => Algebra.Dependents(gram, kept, column))
            .Where(column => column >= rotations)
            .Distinct()
            .Order()
            .Select(column => function.Parameters[movable[column - rotations]].Name)
            .ToList();
        throw new IdentificationException(
            names,
            "the mixing",
            $"{Text.List(names)} are not identified: the choices reveal only the variances and covariances "
                + "of utility differences, and other values of them give the same ones",
            $"Fix {(lost.Count == 1 ? "one" : lost.Count)} of them under "
                + "[parameters], or use fewer factors or error components."
        );
    }

    /// <summary>The free parameters that act through random coefficients alone.</summary>
    private static int[] Movable(ChoiceFunction function)
    {
        var ofKernel = function.TastesAt(TensorFactory.Cpu.From(function.Starts));
        function.Kernel.Declare(ofKernel);
        var held = function
            .Utilities.Terms.Select(term => term.Coefficient)
            .Where(coefficient => !coefficient.Uses.HasFlag(Uses.Draws))
            .Append(function.Utilities.Remainder)
            .SelectMany(each => each.Descendants().OfType<ParameterValue>().Select(parameter => parameter.Name))
            .Concat(ofKernel.ParameterNames)
            .ToHashSet();
        return Array.FindAll(Algebra.Range(function.Parameters.Length), index =>
            function.Parameters[index] is { IsFixed: false } each && !held.Contains(each.Name)
        );
    }

    /// <summary>
    /// For each coefficient [made-up people, pairs of draws + parameters], its slopes along each rotation and in each
    /// parameter; null if any is undefined.
    /// </summary>
    private static Matrix[]? Slopes(ChoiceFunction function, Expr[] coefficients, int[] movable)
    {
        var tensors = TensorFactory.Cpu;
        var random = new RandomStream(0);
        var size = function.Dimensions.Length;
        var people = 40 + 4 * size;
        var count = function.Parameters.Length;
        var values = function
            .Parameters.Select(each =>
                Math.Min(
                    each.Start + (0.2 + 0.2 * Math.Abs(each.Start)) * random.NextDouble(),
                    (each.Start + each.Upper) / 2
                )
            )
            .ToArray();
        var points = Matrix.Build.Dense(people, count + size, (_, column) =>
            column < count ? values[column] : random.NextNormal()
        );
        var inputs = Autograd.Variable(tensors.From(points));
        Tensor Draw(DrawKey key)
        {
            var normal = inputs.narrow(1, count + function.Dimensions.IndexOf(key.Dimension), 1);
            return key.Kind == DrawKind.Normal ? normal
                : key.Kind == DrawKind.Uniform ? StandardNormal.Cdf(normal)
                : Quantiles.Triangular(StandardNormal.Cdf(normal));
        }

        var covariates = function.Covariates.ToDictionary(
            each => each,
            _ => tensors.From(random.NextNormals(people)).unsqueeze(1).sigmoid()
        );
        var tastes = function.Tastes(inputs.narrow(1, 0, count), 1, Draw, covariate => covariates[covariate]);
        var pairs = Algebra
            .Range(size)
            .SelectMany(i => Algebra.Range(i).Select(j => (I: count + i, J: count + j)))
            .ToList();
        Matrix Of(Expr coefficient)
        {
            var slopes = Autograd.PullSum(tastes.Evaluate(coefficient), inputs).ToMatrix();
            double Turned(int row, (int I, int J) pair) =>
                points[row, pair.J] * slopes[row, pair.I] - points[row, pair.I] * slopes[row, pair.J];
            return Matrix.Build.Dense(people, pairs.Count + movable.Length, (row, column) =>
                column < pairs.Count ? Turned(row, pairs[column]) : slopes[row, movable[column - pairs.Count]]
            );
        }

        try
        {
            return Array.ConvertAll(coefficients, Of) is [_, ..] all && all.All(Algebra.IsFinite) ? all : null;
        }
        catch (UserFunctionException)
        {
            // The fit reports it, with real values.
            return null;
        }
    }

    /// <summary>
    /// The slopes of the coefficients of independent attributes, once each collinear attribute is written in terms of
    /// those.
    /// </summary>
    private static IEnumerable<Matrix> AsChoicesSee(Matrix[] slopes, Matrix gram)
    {
        var kept = Algebra.IndependentColumns(gram);
        var seen = kept.ToDictionary(index => index, index => slopes[index]);
        foreach (var other in Algebra.Range(slopes.Length).Except(kept).Where(index => gram[index, index] > 0))
        {
            var weights = gram.Select(kept).ScaledInverse() * gram.Column(other).Select(kept);
            foreach (var index in Algebra.Dependents(gram, kept, other).Intersect(kept))
                seen[index] = seen[index]
                    .Map2(
                        (own, added) => Math.Abs(own + added) > 1e-9 * Math.Abs(own) ? own + added : 0,
                        weights[Array.IndexOf(kept, index)] * slopes[other],
                        MathNet.Numerics.LinearAlgebra.Zeros.Include
                    );
        }

        return kept.Select(index => seen[index]);
    }
}
