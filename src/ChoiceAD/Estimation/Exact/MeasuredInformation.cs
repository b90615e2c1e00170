namespace ChoiceAD.Estimation;

/// <summary>
/// Minus the Hessian, from two independent sets of draws. Their mean is the estimate, and their difference shows its
/// error.
/// </summary>
/// <param name="First">From the first set.</param>
/// <param name="FirstDraws">Its mean number of draws.</param>
/// <param name="Second">From the second.</param>
/// <param name="SecondDraws">Its mean number of draws.</param>
internal sealed record MeasuredInformation(Matrix First, double FirstDraws, Matrix Second, double SecondDraws)
{
    /// <summary>An upward curve counts if it is this many times its own error.</summary>
    private const double Significant = 2;

    public double Draws => FirstDraws + SecondDraws;

    public Matrix Mean => (FirstDraws * First + SecondDraws * Second) / Draws;

    /// <summary>The error of the mean, as a share of the difference between the two.</summary>
    private double ErrorShare => Math.Sqrt(FirstDraws * SecondDraws) / Draws;

    /// <summary>With both sets as one, beside a new one.</summary>
    public MeasuredInformation And(Matrix more, double draws) => new(Mean, Draws, more, draws);

    /// <summary>The error of the worst standard error, as a share of it.</summary>
    /// <param name="places">Those of the parameters with errors, among the free ones.</param>
    /// <param name="variance">That of the sum of their scores.</param>
    /// <param name="yardsticks">Their standard errors.</param>
    public double ErrorOfErrors(int[] places, Matrix variance, Vector yardsticks)
    {
        Vector? Errors(Matrix information)
        {
            if (!information.Select(places).IsPositiveDefinite())
                return null;
            var bread = information.Select(places).ScaledInverse();
            return bread.Times(variance).PointwiseMultiply(bread).RowSums().PointwiseSqrt();
        }
        var error = ErrorShare * (First - Second);
        return Errors(Mean + error) is { } above && Errors(Mean - error) is { } below
            ? 0.5 * (above - below).PointwiseAbs().PointwiseDivide(yardsticks).Maximum()
            : 1;
    }

    /// <summary>A unit direction in some parameters along which the likelihood clearly curves upward, or null.</summary>
    /// <param name="places">Those parameters, among the free ones.</param>
    /// <param name="units">The lengths in which the direction is measured.</param>
    public Vector? Rising(int[] places, Vector units)
    {
        Matrix Unitless(Matrix information) => information.Select(places).DivideBothSides(1 / units);
        var (curvatures, directions) = Unitless(Mean).Eigen();
        var direction = directions.Column(0);
        var error = ErrorShare * (Unitless(First - Second) * direction).L2Norm();
        return curvatures[0] < -Significant * error ? direction : null;
    }
}
