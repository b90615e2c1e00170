using System.Diagnostics;

namespace ChoiceAD.Runtime;

/// <summary>
/// Sends a job's progress reports, and repeats the last one when a single step is long, so that a job never seems to
/// hang. All reports come from the thread that began the job.
/// </summary>
internal sealed class ProgressClock(Action<ProgressReport> send)
{
    /// <summary>The longest silence.</summary>
    public static readonly TimeSpan Beat = TimeSpan.FromSeconds(1);

    private readonly int thread = Environment.CurrentManagedThreadId;
    private readonly Stopwatch sinceReport = Stopwatch.StartNew();
    private readonly Stopwatch sinceForecast = Stopwatch.StartNew();
    private ProgressReport last = new("working", 0, double.NaN);
    private double error = double.NaN;
    private double seconds = double.NaN;

    public void Report(ProgressReport report)
    {
        last = report;
        sinceReport.Restart();

        // Once a forecast has run out, nothing is known until the next.
        var left = seconds - sinceForecast.Elapsed.TotalSeconds;
        send(report with { SimulationError = error, SecondsLeft = left > 0 ? left : double.NaN });
    }

    /// <summary>Sets what later reports say of the error reached and of the time left; NaN for nothing.</summary>
    public void Expect(double errorReached, double secondsLeft)
    {
        (error, seconds) = (errorReached, secondsLeft);
        sinceForecast.Restart();
    }

    /// <summary>Any thread may call this as often as it likes.</summary>
    public void RepeatIfSilent()
    {
        if (Environment.CurrentManagedThreadId == thread && sinceReport.Elapsed > Beat)
            Report(last);
    }
}
