using ChoiceAD.Data;
using MathNet.Numerics.Distributions;

namespace ChoiceAD.Estimation;

/// <summary>
/// Gibbs steps for the means and covariance of tastes, with everyone's tastes held (Train 2009, chapter 12). They need no
/// likelihood, and apply where the coefficients are known to be functions of a normal vector. A prior that is not conjugate
/// enters by a Metropolis correction.
/// </summary>
internal sealed class PopulationStep
{
    private readonly PriorSet priors;

    /// <summary>The parameters of the means, each with its coefficient.</summary>
    private readonly (int Parameter, int Row)[] means;

    /// <summary>The parameter behind each entry of the factor.</summary>
    private readonly (int Parameter, int Row, int Column)[] entries;

    /// <summary>Each coefficient's place among the normals.</summary>
    private readonly int[] dimensions;

    private readonly int correlated;

    /// <summary>[people, means], what each of those parameters multiplies.</summary>
    private readonly Matrix design;

    private readonly Matrix gram;

    private PopulationStep(EstimationJob job, PriorSet priors, string[] names)
    {
        this.priors = priors;
        var function = job.Function;
        var regressors = names
            .SelectMany(
                (name, row) =>
                    function
                        .Mixing.MeanTerms(name)
                        .Select(each => (Parameter: function.IndexOf(each.Name), Row: row, each.Value))
            )
            .Where(each => each.Parameter >= 0)
            .ToList();
        means = [.. regressors.Select(each => (each.Parameter, each.Row))];
        correlated = function.Mixing.Correlated.Length;
        int EntryOf(int row, int column) =>
            row < correlated
                ? function.Parameters.Select(each => each.InCholesky).ToList().IndexOf((row, column))
                : function.IndexOf(MixingInputs.SpreadName(names[row]));
        entries =
        [
            .. Algebra
                .Range(names.Length)
                .SelectMany(row =>
                    (row < correlated ? Algebra.Range(row + 1) : [row]).Select(column =>
                        (EntryOf(row, column), row, column)
                    )
                ),
        ];
        dimensions = Array.ConvertAll(names, name => function.Dimensions.IndexOf(name));
        var people = job.Sample.People;
        design = Matrix.Build.Dense(people.Length, means.Length, (person, at) =>
            job.Sample.Numbers(regressors[at].Value)[people[person].FirstCell]
        );
        gram = design.TransposeThisAndMultiply(design);
    }

    private int Size => dimensions.Length;

    /// <summary>Null where the model's structure does not allow the steps.</summary>
    public static PopulationStep? For(EstimationJob job, PriorSet priors)
    {
        if (!NormalIndex.Suits(job.Function))
            return null;

        // The parameters must be just those of the means and the factor, and must reach the utilities through nothing else.
        var function = job.Function;
        var index = new NormalIndex(function);
        var step = new PopulationStep(job, priors, index.Names);
        var direct = function
            .Utilities.Terms.Select(term => term.Coefficient)
            .Append(function.Utilities.Remainder)
            .SelectMany(each => each.Descendants())
            .OfType<ParameterValue>()
            .Select(each => each.Name)
            .Concat(function.KernelParameters().Except(index.Parameters.Select(at => function.Parameters[at].Name)));
        var isWhole =
            step.means.Length + step.entries.Length == index.Parameters.Length
            && step.entries.All(each => each.Parameter >= 0 && !function.Parameters[each.Parameter].IsFixed);
        var isApart = !index.Parameters.Select(at => function.Parameters[at].Name).Intersect(direct).Any();
        return isWhole && isApart && step.means.Length > 0 && job.Sample.People.Length > 2 * step.Size + 2
            ? step
            : null;
    }

    /// <summary>New parameters, and the normals that give everyone the same tastes under them.</summary>
    public (Vector Values, double[] Normals) Take(Vector values, double[] normals, RandomStream random)
    {
        var people = design.RowCount;
        var factor = FactorOf(values);
        var residuals = Matrix
            .Build.Dense(people, Size, (person, row) => normals[person * Size + dimensions[row]])
            .Transform(factor);
        var precision = factor.TransposeAndMultiply(factor).ScaledInverse();
        if (!precision.IsPositiveDefinite())
            return (values, normals);

        var moved = NextMeans(values, residuals, precision, random);
        var steps = Matrix.Build.DenseOfIndexed(
            Size,
            means.Length,
            means.Select((each, at) => (each.Row, at, moved[each.Parameter] - values[each.Parameter]))
        );
        residuals -= design.Transform(steps);
        var squares = Algebra.Gram(residuals.ToColumnArrays());
        moved = correlated > 0 ? NextCovariance(moved, squares, precision, random) : moved;
        moved = NextSpreads(moved, squares, random);
        var standard = residuals.Transform(FactorOf(moved).Inverse());
        var next = new double[normals.Length];
        for (var person = 0; person < people; person++)
        {
            for (var row = 0; row < Size; row++)
                next[person * Size + dimensions[row]] = standard.At(person, row);
        }

        return (moved, next);
    }

    /// <summary>Seemingly unrelated regressions with a known covariance.</summary>
    private Vector NextMeans(Vector values, Matrix residuals, Matrix precision, RandomStream random)
    {
        var free = Array.FindAll(Algebra.Range(means.Length), at =>
            priors.Lower[means[at].Parameter] < priors.Upper[means[at].Parameter]
        );
        if (free.Length == 0)
            return values;

        var own = Array.ConvertAll(free, at => priors.Density.Scalars.First(each => each.Index == means[at].Parameter));
        var pulls = design.TransposeThisAndMultiply(residuals) * precision;
        var slopes = Vector.Build.Dense([.. free.Select(at => pulls[at, means[at].Row])]);
        var information = Matrix.Build.Dense(free.Length, free.Length, (i, j) =>
            gram[free[i], free[j]] * precision[means[free[i]].Row, means[free[j]].Row]
        );
        foreach (var (at, prior) in own.Index().Where(each => each.Item.Normal is not null))
        {
            var (mean, spread) = prior.Normal!.Value;
            information[at, at] += 1 / (spread * spread);
            slopes[at] += (mean - values[prior.Index]) / (spread * spread);
        }

        if (!information.IsPositiveDefinite())
            return values;

        var factor = information.Cholesky();
        var places = Array.ConvertAll(own, prior => prior.Index);
        var proposed = new Restriction(values, places).Expand(
            values.Select(places) + factor.Solve(slopes + factor.Factor * random.NextNormals(free.Length))
        );
        return Accepts(
            values,
            proposed,
            [.. own.Where(prior => prior.Normal is null).Select(prior => prior.Index)],
            0,
            random
        )
            ? proposed
            : values;
    }

    private Vector NextCovariance(Vector values, Matrix squares, Matrix precision, RandomStream random)
    {
        var rows = Algebra.Range(correlated);
        var prior = priors.Density.Factors is [var only] ? only : null;
        double Auxiliary(int row) =>
            2
            * prior.Shape
            * Gamma.Sample(
                random.AsRandom,
                (prior.Shape + correlated) / 2,
                prior.Shape * precision[row, row] + Math.Pow(prior.Scales[row], -2)
            );
        var (freedom, scales) = prior?.Family switch
        {
            CovarianceFamily.InverseWishart => (prior.Shape, prior.Scales),
            CovarianceFamily.HalfT => (prior.Shape + correlated - 1, Array.ConvertAll(rows, Auxiliary)),
            _ => (0, new double[correlated]),
        };

        // Bartlett's decomposition of a Wishart matrix.
        double Bartlett(int row, int column) =>
            row < column ? 0
            : row > column ? random.NextNormal()
            : Math.Sqrt(Gamma.Sample(random.AsRandom, (freedom + design.RowCount - row) / 2, 0.5));
        var root =
            (squares.Select(rows) + Matrix.Build.DenseOfDiagonalArray(scales)).ScaledInverse().Cholesky().Factor
            * Matrix.Build.Dense(correlated, correlated, Bartlett);
        var factor = root.TransposeAndMultiply(root).ScaledInverse().Cholesky().Factor;
        var proposed = values.Clone();
        var own = Array.FindAll(entries, each => each.Row < correlated);
        Array.ForEach(own, each => proposed[each.Parameter] = factor[each.Row, each.Column]);

        // Without a conjugate prior the proposal stands for the prior 1 / Π L_kk^k, which the ratio takes out again.
        var reference = own.Where(each => each.Row == each.Column)
            .Sum(each => (each.Row + 1) * Math.Log(proposed[each.Parameter] / values[each.Parameter]));
        var corrected = freedom > 0 ? [] : Array.ConvertAll(own, each => each.Parameter);
        return Accepts(values, proposed, corrected, freedom > 0 ? 0 : reference, random) ? proposed : values;
    }

    /// <summary>The spreads of the uncorrelated coefficients, each proposed under the prior 1 / σ and accepted alone.</summary>
    private Vector NextSpreads(Vector values, Matrix squares, RandomStream random)
    {
        var own = Array.FindAll(entries, each => each.Row >= correlated);
        if (own.Length == 0)
            return values;

        var proposed = values.Clone();
        Array.ForEach(own, each =>
            proposed[each.Parameter] = Math.Sqrt(
                squares[each.Row, each.Row] / Gamma.Sample(random.AsRandom, design.RowCount / 2.0, 0.5)
            )
        );
        var (before, after) = (priors.Density.Terms(values), priors.Density.Terms(proposed));
        foreach (var at in own.Select(each => each.Parameter))
        {
            var chance = IsInside(proposed, at)
                ? Metropolis.Chance(after[at] - before[at] + Math.Log(proposed[at] / values[at]))
                : 0;
            proposed[at] = random.NextDouble() < chance ? proposed[at] : values[at];
        }

        return proposed;
    }

    /// <summary>By the bounds, and by the priors of those parameters that the proposal left out.</summary>
    private bool Accepts(Vector values, Vector proposed, int[] corrected, double logRatio, RandomStream random)
    {
        if (!Algebra.Range(values.Count).All(at => IsInside(proposed, at)))
            return false;

        if (corrected.Length == 0)
            return true;

        var (before, after) = (priors.Density.Terms(values), priors.Density.Terms(proposed));
        return random.NextDouble() < Metropolis.Chance(logRatio + corrected.Sum(at => after[at] - before[at]));
    }

    private bool IsInside(Vector values, int at) => values[at] >= priors.Lower[at] && values[at] <= priors.Upper[at];

    private Matrix FactorOf(Vector values) =>
        Matrix.Build.DenseOfIndexed(
            Size,
            Size,
            entries.Select(each => (each.Row, each.Column, values[each.Parameter]))
        );
}
