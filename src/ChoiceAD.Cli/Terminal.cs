using System.Diagnostics;
using System.Text;
using ChoiceAD.Tables;

namespace ChoiceAD.Cli;

/// <summary>
/// Results go to standard output, as UTF-8 whatever the locale; progress, warnings and errors go to standard error.
/// </summary>
internal static class Terminal
{
    private static readonly Stopwatch SinceProgress = Stopwatch.StartNew();
    private static bool showsProgress;

    public static void Result(string text, params IEnumerable<string> warnings)
    {
        ClearProgress();
        Send(Console.OpenStandardOutput, text);
        foreach (var warning in warnings)
            Note($"warning: {TableWriter.Inert(warning)}");
    }

    public static void Error(string message) => Note($"error: {message}");

    public static void Note(string message)
    {
        ClearProgress();
        Say(string.Concat(message.Split('\n').Select(line => TableWriter.Inert(line) + "\n")));
    }

    public static void Progress(ProgressReport report)
    {
        if (Console.IsErrorRedirected || SinceProgress.ElapsedMilliseconds < 100)
            return;
        SinceProgress.Restart();
        showsProgress = true;
        var state = double.IsNaN(report.Value)
            ? $"{report.Step} done"
            : $"iteration {report.Step}, {Text.Number(report.Value, 9)}";
        Say($"\r{TableWriter.Inert(report.Stage)}: {state}\e[K");
    }

    private static void ClearProgress()
    {
        if (showsProgress)
            Say("\r\e[K");
        showsProgress = false;
    }

    private static void Say(string text) => Send(Console.OpenStandardError, text);

    private static void Send(Func<Stream> open, string text)
    {
        try
        {
            using var stream = open();
            stream.Write(Encoding.UTF8.GetBytes(text));
        }
        catch (UnauthorizedAccessException)
        {
            // The stream is closed. Like a reader that has gone, that is no fault of the work.
        }
    }
}
