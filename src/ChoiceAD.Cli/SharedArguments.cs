using System.CommandLine;
using System.CommandLine.Parsing;

namespace ChoiceAD.Cli;

/// <summary>The part of a command line on which MPI ranks must agree. Files are compared by their contents, as they are read.</summary>
internal static class SharedArguments
{
    private static readonly string[] OfTheMachine = ["--threads", "--messages"];

    public static string Of(ParseResult parsed)
    {
        var options = parsed
            .CommandResult.Children.OfType<OptionResult>()
            .Where(given => !given.Implicit && !OfTheMachine.Contains(given.Option.Name) && !NamesFile(given.Option))
            .Select(given => $"{given.Option.Name} {string.Join(' ', given.Tokens)}");
        return string.Join('\n', options.Order(StringComparer.Ordinal).Prepend(parsed.CommandResult.Command.Name));
    }

    private static bool NamesFile(Option option) => option.HelpName?.Split('.')[0] is "FILE" or "RESULT" or "FOLDER";
}
