using ChoiceAD.Binding;
using ChoiceAD.Estimation;
using ChoiceAD.Specification;
using ChoiceAD.Tables;

namespace ChoiceAD.Api;

/// <summary>
/// A commented model file for a table. It is tried, and whatever stops it from running is left out with the reason.
/// </summary>
internal static class FirstModel
{
    private const int MostVariables = 40;

    /// <returns>The file's text, and what was found.</returns>
    public static (string Text, string[] Findings) For(
        Table table,
        string file,
        ReadOptions reading,
        RunOptions options,
        string? choice = null
    )
    {
        var guess = LayoutGuess.Of(table, choice);
        var layout = guess.Model with { Layout = guess.Model.Layout with { File = file, Reading = reading } };
        var generic = new List<string>();
        var constant = new List<string>();
        var left = new List<string>();
        var constants = true;
        foreach (var name in guess.Candidates.Take(MostVariables))
        {
            var fault = Fault(layout.Generic(name), table, null);
            if (fault is null)
                generic.Add(name);
            else if (fault.Contains("same for all alternatives", StringComparison.Ordinal))
                constant.Add(name);
            else
                left.Add($"'{name}' is left out. {fault}");
        }

        Model Current() => layout.Generic(generic).Constants(constants);
        while (Fault(Current(), table, options) is { } fault)
        {
            var culprit = generic.FindLast(name =>
                fault.Contains($"'{name}'", StringComparison.Ordinal)
                || fault.Contains($"'{name}=", StringComparison.Ordinal)
            );
            if (culprit is not null && (generic.Count > 1 || constants))
                left.Add($"'{culprit}' is left out. {fault}");
            else if (constants && generic.Count > 0)
                left.Add($"The constants are left out. {fault}");
            else
                return Write(Current(), [$"This model does not run yet. {fault}"]);
            constants &= generic.Remove(culprit!);
        }

        return Write(Current(), []);

        (string, string[]) Write(Model model, string[] last)
        {
            string[] findings =
            [
                $"{Text.Count(table.RowCount)} rows and {table.Columns.Length} "
                    + $"columns{string.Concat(table.Notes.Select(note => $"; {note}"))}.",
                $"It seems to have {guess.Description}.",
                .. left,
                .. last,
            ];
            var specific =
                constant.Count == 0
                    ? ""
                    : "# These are the same for all alternatives, so they need a coefficient for each:\n# "
                        + $"specific = [{string.Join(", ", constant.Select(ModelWriter.Quote))}]\n";
            var text = model
                .ToString()
                .Replace("[utility]\n", $"[utility]\n{specific}")
                .Replace("\ngeneric = ", "\n# One coefficient each:\ngeneric = ");
            return (
                string.Concat(findings.Select(finding => $"# {TableWriter.Inert(finding)}\n"))
                    + $"# Check these guesses, then run: choicead fit THIS_FILE\n\n{text}\n"
                    + "# For a mixed logit, give some coefficients a distribution:\n# [random]\n# "
                    + $"{ModelWriter.Key(generic.FirstOrDefault() ?? "price")} = \"normal\"\n",
                findings
            );
        }
    }

    /// <summary>Why a model cannot be bound or, given options, fitted; null if it can.</summary>
    private static string? Fault(Model model, Table table, RunOptions? options)
    {
        try
        {
            Identification.Check(BoundModel.Bind(model, table));
            return options is null || model.Fit(table, options) is not { Converged: false } failed
                ? null
                : string.Join(' ', failed.Warnings);
        }
        catch (ChoiceException error) when (error is not PlatformException)
        {
            return error.Message.Split('\n')[0];
        }
    }
}
