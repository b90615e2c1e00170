using System.Diagnostics;
using System.Text;
using ChoiceAD.Tables;

namespace ChoiceAD.Cli;

internal enum MessageForm
{
    Text,
    Json,
}

/// <summary>
/// Results go to standard output, as UTF-8 whatever the locale; progress, warnings and errors go to standard error.
/// </summary>
internal static class Terminal
{
    private static readonly Stopwatch SinceProgress = Stopwatch.StartNew();
    private static bool showsProgress;

    /// <summary>For a program that drives the tool: each message is one line of JSON.</summary>
    public static bool SpeaksJson { get; set; }

    /// <summary>Where a worker's results go; null for standard output.</summary>
    public static string? OutputFile { get; set; }

    /// <summary>Tells a worker's caller that a command has ended.</summary>
    public static void Done(int code) => SayJson(("done", code));

    public static void Result(string text, params IEnumerable<string> warnings)
    {
        ClearProgress();
        Send(OutputFile is { } file ? () => new FileStream(file, FileMode.Append) : Console.OpenStandardOutput, text);
        foreach (var warning in warnings)
            Warning(warning);
    }

    public static void Warning(string message)
    {
        if (SpeaksJson)
            SayJson(("warning", message));
        else
            Note($"warning: {TableWriter.Inert(message)}");
    }

    public static void Error(string message, Exception? error = null)
    {
        var known = error as ChoiceException;
        if (SpeaksJson)
            SayJson(
                ("error", message),
                ("kind", known?.GetType().Name),
                ("place", known?.Place),
                ("cause", known?.Cause),
                ("remedy", known?.Remedy)
            );
        else
            Note($"error: {message}");
    }

    public static void Note(string message)
    {
        ClearProgress();
        Say(string.Concat(message.Split('\n').Select(line => TableWriter.Inert(line) + "\n")));
    }

    public static void Progress(ProgressReport report)
    {
        if ((Console.IsErrorRedirected && !SpeaksJson) || SinceProgress.ElapsedMilliseconds < 100)
            return;
        SinceProgress.Restart();
        var line = Describe(report);
        showsProgress = !SpeaksJson;
        if (SpeaksJson)
            SayJson(("progress", line));
        else
            Say($"\r{TableWriter.Inert(line)}{WindowsConsole.RestOfLine}");
    }

    private static string Describe(ProgressReport report)
    {
        var state =
            !double.IsNaN(report.Value) ? $": iteration {report.Step}, {Text.Number(report.Value, 7)}"
            : report.Step > 0 ? $": {report.Step} done"
            : "";
        var error = double.IsNaN(report.SimulationError)
            ? ""
            : $"; error {Text.Number(report.SimulationError, 2)} s.e.";
        var left = double.IsNaN(report.SecondsLeft)
            ? ""
            : $"; about {Text.Count(Math.Ceiling(report.SecondsLeft))} s left";
        return report.Stage + state + error + left;
    }

    private static void ClearProgress()
    {
        if (showsProgress)
            Say($"\r{WindowsConsole.RestOfLine}\r");
        showsProgress = false;
    }

    private static void SayJson(params (string Key, object? Value)[] fields) =>
        Say(Json.Write(fields).Replace("\n", "") + "\n");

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
