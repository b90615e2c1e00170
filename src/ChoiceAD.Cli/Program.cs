using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Globalization;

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

    public static int Main(string[] arguments)
    {
        var code = Run(arguments);

        // libtorch may still be loading on another thread, and its destructors would then crash the process. All output
        // is written by now.
        if (!OperatingSystem.IsWindows())
            ExitAtOnce(code);
        return code;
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
            ResultCommands.Compare(),
            ResultCommands.Report(),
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
            return parsed.Invoke(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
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
                ? string.Join(' ', parsed.Errors.Select(error => error.Message))
                : $"'{unknown}' is not known here. {Core.Text.Suggest(unknown, known)}"
        );
        Terminal.Note($"See: choicead {(command == root ? "" : command.Name + " ")}--help");
        return ExitCode.Wrong;
    }

    private sealed class Help : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            new HelpAction().Invoke(parseResult);
            Console.Out.Write(
                (
                    parseResult.CommandResult.Command is ToolCommand command
                        ? "Examples:\n"
                            + $"{string.Concat(command.Examples.Select(example => $"  choicead {command.Name} {example}\n"))}"
                        : Examples + "\n"
                )
            );
            return ExitCode.Done;
        }
    }

    private sealed class Version : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult) =>
            Invocation.Guarded(() =>
            {
                Console.Out.Write(
                    $"{TorchRuntime.Versions}, device {(TorchRuntime.HasCuda ? "cpu or cuda" : "cpu")}\n"
                );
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
