using MathNet.Numerics.Distributions;

namespace ChoiceAD.Analysis;

/// <summary>A design's criterion, from one person's information at one draw from the priors. Smaller is better.</summary>
internal sealed class DesignError
{
    private readonly DesignCriterion criterion;
    private readonly int size;

    /// <summary>For each draw, the slopes of the figures whose variances count.</summary>
    private readonly double[][][] figures;

    public DesignError(DesignCriterion criterion, PlannedModel model, DesignPriors priors, Matrix draws)
    {
        this.criterion = criterion;
        size = model.Free.Length;
        var slopes = SlopesAt(model, priors);
        figures = [.. draws.EnumerateRows().Select(draw => slopes(draw).ToRowArrays())];
    }

    /// <summary>The standard errors by which a parameter must differ from its null value, for a 5% test with this power.</summary>
    public static double ErrorsNeeded(double power) => Normal.InvCDF(0, 1, 0.975) + Normal.InvCDF(0, 1, power);

    /// <summary>Infinite where the information is singular. A search calls this millions of times, so it makes no matrix.</summary>
    /// <param name="information">[K, K]. Its lower triangle is read, and replaced by its Cholesky factor.</param>
    /// <param name="draw">The draw from the priors.</param>
    public double Of(Span<double> information, int draw)
    {
        var logDeterminant = 0.0;
        for (var row = 0; row < size; row++)
        {
            var own = information.Slice(row * size, row + 1);
            Substitute(information, own[..row]);
            var pivot = own[row] - Dot(own[..row], own);
            if (!(pivot > 0))
                return double.PositiveInfinity;

            own[row] = Math.Sqrt(pivot);
            logDeterminant += Math.Log(pivot);
        }

        if (criterion == DesignCriterion.D)
            return Math.Exp(-logDeterminant / size);

        var error = 0.0;
        Span<double> whitened = stackalloc double[size];
        foreach (var slopes in figures[draw])
        {
            slopes.CopyTo(whitened);
            Substitute(information, whitened);
            var variance = Dot(whitened, whitened);
            error = criterion == DesignCriterion.SampleSize ? Math.Max(error, variance) : error + variance;
        }

        return error;
    }

    private static double Dot(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        var sum = 0.0;
        for (var index = 0; index < first.Length; index++)
            sum += first[index] * second[index];

        return sum;
    }

    /// <summary>Solves against the leading rows of a lower triangular factor, in place.</summary>
    private void Substitute(ReadOnlySpan<double> factor, Span<double> values)
    {
        for (var row = 0; row < values.Length; row++)
            values[row] = (values[row] - Dot(factor.Slice(row * size, row), values)) / factor[row * size + row];
    }

    private Func<Vector, Matrix> SlopesAt(PlannedModel model, DesignPriors priors)
    {
        if (criterion == DesignCriterion.Values)
        {
            var job = model.Covering;
            var money = Valuer.MoneyOf(job, model.Plan.Price);
            var ratios = Valuer
                .ChangesFor(job, money, model.Plan.Price, new(job))
                .ConvertAll(change => change.Utility / money.Mean(job.Sample));
            var values = Algebra
                .Range(job.Function.Classes.Count)
                .Select(index => job.Function.AtZeroDraws(ratios, index))
                .ToList();
            return ratios.Count > 0 && values[0].Value(priors.Centre).All(double.IsFinite)
                ? draw =>
                    values
                        .Select(each => each.Jacobian(draw).Columns(model.Free))
                        .Aggregate((above, below) => above.Stack(below))
                : throw new ModelException(
                    model.Plan.Place,
                    "there is no value in money at the priors",
                    "Give the price's coefficient a prior away from 0."
                );
        }

        var gaps = model.Free.Select(index =>
            Math.Abs(priors.Centre[index] - model.Function.Parameters[index].NullValue)
        );
        double[] scales =
            criterion == DesignCriterion.SampleSize
                ? [.. gaps.Select(gap => gap == 0 ? 0 : ErrorsNeeded(model.Plan.Power) / gap)]
                : [.. gaps.Select(_ => 1 / Math.Sqrt(size))];
        return scales.Any(scale => scale > 0)
            ? _ => Matrix.Build.DenseOfDiagonalArray(scales)
            : throw new ModelException(
                model.Plan.Place,
                "every prior is 0, so no sample is large enough",
                "Give priors, or use the criterion \"d\"."
            );
    }
}
