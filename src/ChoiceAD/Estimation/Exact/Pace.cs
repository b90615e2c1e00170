using System.Diagnostics;
using ChoiceAD.Runtime;

namespace ChoiceAD.Estimation;

/// <summary>Times a fit's passes over the data, to say how long it is likely to go on. No result depends on it.</summary>
internal sealed class Pace(Session session)
{
    /// <summary>A climb from near the maximum takes about this many passes, with its check on other draws.</summary>
    private const int PassesInClimb = 6;

    /// <summary>Until one has been timed, a Hessian counts as this many passes.</summary>
    private const int PassesInHessian = 12;

    private double scoreSecondsForEachDraw;
    private double hessianSecondsForEachDraw;

    public CriterionValue OfScores(double draws, Func<CriterionValue> pass) =>
        Timed(draws, pass, ref scoreSecondsForEachDraw);

    public CriterionValue OfHessian(double draws, Func<CriterionValue> pass) =>
        Timed(draws, pass, ref hessianSecondsForEachDraw);

    /// <summary>Says what error has been reached, and that a climb and two Hessians are to come.</summary>
    public void Expect(double error, double climbDraws, double hessianDraws) =>
        session.Expect(
            error,
            PassesInClimb * climbDraws * scoreSecondsForEachDraw
                + 2
                    * hessianDraws
                    * (
                        hessianSecondsForEachDraw > 0
                            ? hessianSecondsForEachDraw
                            : PassesInHessian * scoreSecondsForEachDraw
                    )
        );

    public void Finish() => session.Expect(double.NaN, double.NaN);

    private static CriterionValue Timed(double draws, Func<CriterionValue> pass, ref double secondsForEachDraw)
    {
        var clock = Stopwatch.StartNew();
        var result = pass();
        secondsForEachDraw = clock.Elapsed.TotalSeconds / draws;
        return result;
    }
}
