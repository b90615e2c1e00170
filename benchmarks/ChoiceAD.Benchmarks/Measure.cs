using System.Diagnostics;

namespace ChoiceAD.Benchmarks;

/// <summary>Clocks, memory, child processes and the reference models.</summary>
internal static class Measure
{
    /// <summary>Public data that the user puts there: see docs/sources.md.</summary>
    public const string DataFolder = "benchmarks/data";
    public const string ModelFolder = "benchmarks/models";
    public const string Tool = "src/ChoiceAD.Cli/bin/Release/net10.0/ChoiceAD.Cli.dll";

    private static readonly string[] BankAttributes =
    [
        "Med_FInt",
        "Low_FInt",
        "Med_VInt",
        "Rewrd_2",
        "Rewrd_3",
        "Rewrd_4",
        "Med_Fee",
        "Low_Fee",
        "Bank_B",
        "Out_State",
        "Med_Rebate",
        "High_Rebate",
        "High_CredLine",
        "Long_Grace",
    ];

    public static double PeakMegabytes => Process.GetCurrentProcess().PeakWorkingSet64 / 1e6;

    public static (double Seconds, T Result) Once<T>(Func<T> work)
    {
        var clock = Stopwatch.StartNew();
        var result = work();
        return (clock.Elapsed.TotalSeconds, result);
    }

    /// <summary>The median time of several runs, after one that warms the code up.</summary>
    public static (double Seconds, T Result) Median<T>(Func<T> work, int runs = 3)
    {
        work();
        return Enumerable.Range(0, runs).Select(_ => Once(work)).OrderBy(run => run.Seconds).ElementAt(runs / 2);
    }

    /// <summary>The words that a program prints, or null if it fails or is not installed.</summary>
    public static string[]? Run(string program, params string[] arguments)
    {
        try
        {
            using var process = Process.Start(
                new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
            )!;
            process.BeginErrorReadLine();
            var output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return process.ExitCode == 0 ? output.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) : null;
        }
        catch (System.ComponentModel.Win32Exception)
        {
            return null;
        }
    }

    /// <summary>The median time of the whole fit command on two threads, and its result.</summary>
    public static (double Seconds, FitResult Result) Command(Model model, int runs = 5)
    {
        var folder = Directory.CreateTempSubdirectory().FullName;
        var file = Path.Combine(folder, "model.toml");
        var saved = Path.Combine(folder, "result.json");
        File.WriteAllText(file, model.ToString());
        string[] Fit() =>
            Run("dotnet", Tool, "fit", file, "--data", model.DataFile, "--threads", "2", "--out", saved)
            ?? throw new InvalidOperationException("The tool failed.");
        var timed = (Median(Fit, runs).Seconds, FitResult.Load(saved));
        Directory.Delete(folder, recursive: true);
        return timed;
    }

    /// <summary>Runs the tool, and gives its peak megabytes.</summary>
    public static double Watch(string[] line)
    {
        using var process = Process.Start(
            new ProcessStartInfo("dotnet", [Tool, .. line])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        process.BeginOutputReadLine();
        var errors = process.StandardError.ReadToEndAsync();
        var peak = 0L;
        while (!process.WaitForExit(20))
        {
            try
            {
                process.Refresh();
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
            catch (InvalidOperationException)
            {
                // It has just ended.
            }
        }

        return process.ExitCode == 0
            ? peak / 1e6
            : throw new InvalidOperationException($"{string.Join(' ', line)}: {errors.Result}");
    }

    /// <summary>Another benchmark in a process of its own, so that its peak memory is its own.</summary>
    public static double[] Child(params string[] arguments) =>
        Numbers(
            Run(Environment.ProcessPath!, arguments)
                ?? throw new InvalidOperationException($"The benchmark {string.Join(' ', arguments)} failed.")
        );

    public static double[] Numbers(string[] words) =>
        Array.ConvertAll(words, word => double.Parse(word, System.Globalization.CultureInfo.InvariantCulture));

    public static Model Case(string name) =>
        name switch
        {
            "electricity_correlated" => Case("electricity_mixed").Correlated("pf", "cl", "loc", "wk", "tod", "seas"),
            "camera_lognormal" => Case("camera").Random("price", Distribution.LogNormal.Negated()),
            "bank" => Case("bank_independent").Correlated(BankAttributes),
            _ => Model.Read($"{ModelFolder}/{name}.toml"),
        };

    public static void Header(params string[] cells) =>
        Console.WriteLine($"| {string.Join(" | ", cells)} |\n|{string.Concat(cells.Select(_ => "---|"))}");

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
