using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>
/// Looks for the parameters at which a larger model gives every person the likelihood that a smaller fit does. It goes
/// by the two models as functions, so it finds restrictions that are not linear, or that lie on a bound.
/// </summary>
internal sealed class LikelihoodMatch : IObjective, IDisposable
{
    /// <summary>The root mean square gap in a person's log-likelihood that counts as none.</summary>
    private const double SameLikelihood = 1e-4;

    private const int MostSteps = 60;

    private readonly EstimationJob large;
    private readonly Problem problem;
    private readonly CriterionValue target;

    public LikelihoodMatch(EstimationJob large, EstimationJob small)
    {
        this.large = large;
        problem = Nesting.OnFewDraws(large);
        using var ofSmall = Nesting.OnFewDraws(small);
        target = TestScores.OnCommonDraws(ofSmall).Differentiate(small.Start!, small.Optimiser.Free, hessian: false);
    }

    private Restriction Free => large.Optimiser.Around(large.Start!);

    /// <summary>With fewer people than this for each parameter, a match could be chance.</summary>
    public static bool CanTell(EstimationJob large, EstimationJob small) =>
        large.Sample.People.Length == small.Sample.People.Length
        && large.Sample.People.Length > 2 * large.Optimiser.Free.Length;

    /// <summary>The nesting that a descent from this start finds, or null.</summary>
    public Nesting? From(Vector start, FitResult fit)
    {
        var people = target.Contributions.Length;
        var settings = large.Optimiser.Settings with
        {
            Newton = true,
            Confirm = false,
            MaxIterations = MostSteps,
            Tolerance = 1e-14 * people,
        };
        var state = Maximiser.Maximise(this, start.Select(Free.Free), settings);
        large.Session.Options.Cancellation.ThrowIfCancellationRequested();
        if (!(Math.Sqrt(-2 * state.Value / people) < SameLikelihood))
            return null;

        // A spread has no slope at zero, so a descent only comes near.
        var point = Free.Expand(state.Point)
            .MapIndexed(
                (index, value) => OnNearbyBound(fit, index, value),
                MathNet.Numerics.LinearAlgebra.Zeros.Include
            );
        var parameters = large.Function.Parameters;
        var inside = Array.FindAll(Free.Free, index =>
            point[index] > parameters[index].Lower && point[index] < parameters[index].Upper
        );
        var scores = TestScores
            .OnCommonDraws(problem)
            .Differentiate(Free.Expand(state.Point), inside, hessian: false)
            .Scores;

        // A parameter that has no effect here, as a mixture's other part has with no share, has next to no score.
        var gram = scores.TransposeThisAndMultiply(scores);
        bool HasEffect(int index, int place) =>
            gram[place, place] * Math.Pow(fit.Parameters[index].StandardError, 2) > 1e-4;
        if (!inside.Select(HasEffect).All(has => has) || Algebra.IndependentColumns(gram, 1e-7).Length < inside.Length)
            return new(fit, point, []) { IsRegular = false };

        var onto = new Restriction(Vector.Build.Dense(point.Count), inside);
        var directions = gram.ScaledInverse() * scores.TransposeThisAndMultiply(target.Scores);
        return new(fit, point, [.. directions.EnumerateColumns().Select(onto.Expand)]);
    }

    /// <summary>Minus half the sum of the squared gaps, with Gauss-Newton's curvature.</summary>
    public Evaluation Evaluate(Vector point, Curvature curvature)
    {
        var here = TestScores.OnCommonDraws(problem).Differentiate(Free.Expand(point), Free.Free, hessian: false);
        var gaps = Vector.Build.Dense(target.Contributions) - Vector.Build.Dense(here.Contributions);
        return new(
            -0.5 * gaps.DotProduct(gaps),
            here.Scores.TransposeThisAndMultiply(gaps),
            Algebra.Gram(here.Scores.ToColumnArrays())
        );
    }

    public void Dispose() => problem.Dispose();

    private double OnNearbyBound(FitResult fit, int index, double value)
    {
        var declared = large.Function.Parameters[index];
        var near = 0.1 * fit.Parameters[index].StandardError;
        return value - declared.Lower < near ? declared.Lower
            : declared.Upper - value < near ? declared.Upper
            : value;
    }
}
