using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Globalization;
using System.Text.RegularExpressions;

namespace ChoiceAD.Cli;

internal static class Program
{
    private const string Examples = """
        Examples:
          choicead init trips.csv --out model.toml       write a first model file for your data
          choicead fit model.toml --out result.json      estimate it, and save the result
          choicead test model.toml                       see where it fails, and what to mix
          choicead predict result.json --set "price = price * 1.1"
          choicead wtp result.json --price price
          choicead report result.json --out report.html

        A model file:
          [data]
          file = "trips.csv"
          situation = "trip"
          alternative = "mode"
          choice = "chosen"
          [utility]
          generic = ["price", "time"]
          constants = true
          [random]
          time = "normal"

        Exit codes: 0 done; 2 the arguments, model or data are wrong; 3 no maximum was reached.
        """;

    public static void Main(string[] arguments)
    {
        int code;
        using (new WindowsConsole())
            code = arguments switch
            {
                [Worker.Name] => Worker.Serve(Run, Exit),
                ["lower-floor", var folder] => Invocation.Guarded(() => LowerFloor(folder)),
                _ => Run(arguments),
            };

        Exit(code);
    }

    /// <summary>A step of packaging/archive.</summary>
    private static int LowerFloor(string folder)
    {
        Runtime.LinuxFloor.Lower(folder);
        return ExitCode.Done;
    }

    private static void Exit(int code)
    {
        // libtorch may still be loading on another thread, and its destructors would then crash the process. All output
        // is written by now.
        // A profiler writes its last records on an ordinary exit.
        if (!OperatingSystem.IsWindows() && Environment.GetEnvironmentVariable("DOTNET_EnableEventPipe") is null)
            ExitAtOnce(code);

        Environment.Exit(code);
    }

    [System.Runtime.InteropServices.DllImport("libc", EntryPoint = "_exit")]
    private static extern void ExitAtOnce(int code);

    private static int Run(string[] arguments)
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.DefaultThreadCurrentUICulture =
            CultureInfo.InvariantCulture;

        // With a terminal's description at hand, .NET writes a keypad code to standard output, and mpirun passes that
        // on to files.
        Environment.SetEnvironmentVariable("TERM", null);
        var root = new Command("choicead", "Estimates, tests and uses mixed logit and its relatives.")
        {
            FitCommand.Create(),
            TestCommand.Create(),
            ForecastCommands.Predict(),
            ForecastCommands.WillingnessToPay(),
            ForecastCommands.Elasticities(),
            ForecastCommands.Conditionals(),
            PaperCommands.Derive(),
            PaperCommands.Importance(),
            PaperCommands.Scenarios(),
            PaperCommands.People(),
            PaperCommands.Classes(),
            PaperCommands.Pooling(),
            PaperCommands.Draw(),
            ResultCommands.SideBySide(),
            MarketCommand.Create(),
            DesignCommand.Create(),
            ResultCommands.Show(),
            ResultCommands.Compare(),
            ResultCommands.Report(),
            ShapeCommands.Shapes(),
            ShapeCommands.Trial(),
            SearchCommand.Create(),
            SimulationCommands.Simulate(),
            SimulationCommands.Study(),
            CheckCommand.Create(),
            InitCommand.Create(),
            new HelpOption { Action = new Help() },
            new VersionOption { Action = new Version() },
        };
        var parsed = root.Parse(
            arguments.Length == 0 ? ["--help"] : arguments,
            new() { ResponseFileTokenReplacer = null }
        );
        if (parsed.Action is not ParseErrorAction)
        {
            using var help = new StringWriter();
            var code = parsed.Invoke(
                new()
                {
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = null,
                    Output = help,
                }
            );
            Terminal.Result(help.ToString());
            return code;
        }

        var command = parsed.CommandResult.Command;
        var known = command
            .Options.Select(option => option.Name)
            .Concat(command.Subcommands.Select(each => each.Name))
            .ToList();
        var unknown = parsed
            .UnmatchedTokens.Concat(
                parsed
                    .Tokens.Select(token => token.Value)
                    .Where(token => token.StartsWith("--", StringComparison.Ordinal) && !known.Contains(token))
            )
            .OrderBy(token => !token.StartsWith('-'))
            .FirstOrDefault();
        Terminal.Error(
            unknown is null
                ? string.Join(' ', parsed.Errors.Select(error => InPlainWords(error.Message)))
                : $"'{unknown}' is not known here. {Core.Text.Suggest(unknown, known)}"
        );
        Terminal.Note($"See: choicead {(command == root ? "" : command.Name + " ")}--help");
        return ExitCode.Wrong;
    }

    // The parser names .NET types.
    private static string InPlainWords(string message)
    {
        var match = Regex.Match(
            message,
            @"^Cannot parse argument '(.*)' for option '(.*)' as expected type '.*(Int32|Double|Boolean).*'\.$"
        );
        var wanted = match.Groups[3].Value switch
        {
            "Int32" => "a whole number, of no more than 9 digits",
            "Double" => "a number",
            _ => "no value",
        };
        return match.Success
            ? $"{match.Groups[2].Value}: '{match.Groups[1].Value}' cannot be used. Give {wanted}."
            : message;
    }

    private sealed class Help : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            new HelpAction().Invoke(parseResult);
            var output = parseResult.InvocationConfiguration.Output;
            if (parseResult.CommandResult.Command is not ToolCommand command)
            {
                output.Write(Examples + "\n");
                return ExitCode.Done;
            }

            output.Write("Examples:\n");
            foreach (var example in command.Examples)
                output.Write($"  choicead {command.Name} {example}\n");
            return ExitCode.Done;
        }
    }

    private sealed class Version : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult) =>
            Invocation.Guarded(() =>
            {
                Terminal.Result($"{TorchRuntime.Versions}, device {(TorchRuntime.HasCuda ? "cpu or cuda" : "cpu")}\n");
                return ExitCode.Done;
            });
    }
}

internal static class ExitCode
{
    public const int Done = 0,
        Fault = 1,
        Wrong = 2,
        NoMaximum = 3;
}
