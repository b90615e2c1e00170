using System.Collections.Concurrent;
using System.Text.Json;

namespace ChoiceAD.Cli;

/// <summary>
/// One process that runs many commands for R or Python, so that libtorch is loaded once. Each line of standard input is a
/// request, and the end of that input ends the process, so it never outlives its caller.
/// </summary>
internal static class Worker
{
    public const string Name = "serve";

    /// <summary>A worker belongs to its caller, and not to any MPI job that the caller may be part of.</summary>
    public static bool IsServing { get; private set; }

    /// <param name="run">Runs one command line, and gives its exit code.</param>
    /// <param name="exit">Ends the process at once.</param>
    public static int Serve(Func<string[], int> run, Action<int> exit)
    {
        IsServing = Terminal.SpeaksJson = true;
        using var requests = new BlockingCollection<string>();
        void Listen()
        {
            using var input = new StreamReader(Console.OpenStandardInput());
            while (input.ReadLine() is { } line)
                requests.Add(line);

            exit(ExitCode.Done);
        }

        new Thread(Listen) { IsBackground = true }.Start();
        foreach (var line in requests.GetConsumingEnumerable())
        {
            Terminal.Done(Invocation.Guarded(() => Answer(line, run)));

            // An idle worker should not keep a large fit's memory.
            Runtime.Allocator.ReleaseIfGrown();
        }

        return ExitCode.Done;
    }

    /// <summary>A request has the command's "arguments", the "folder" to run in, and the file that takes its "output".</summary>
    private static int Answer(string line, Func<string[], int> run)
    {
        using var request = JsonDocument.Parse(line);
        string Text(JsonElement value) => value.GetString() ?? "";
        Environment.CurrentDirectory = Text(request.RootElement.GetProperty("folder"));
        Terminal.OutputFile = Text(request.RootElement.GetProperty("output"));
        return run([.. request.RootElement.GetProperty("arguments").EnumerateArray().Select(Text)]);
    }
}
