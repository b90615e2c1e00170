using System.CommandLine;

namespace ChoiceAD.Cli;

/// <summary>A command, with its examples and the options that all share.</summary>
internal sealed class ToolCommand : Command
{
    public ToolCommand(string name, string description, params string[] examples)
        : base(name, description) => Examples = examples;

    public string[] Examples { get; }

    public Argument<string> Input(string name, string description)
    {
        var argument = new Argument<string>(name) { Description = description };
        Arguments.Add(argument);
        return argument;
    }

    public Option<T> Option<T>(string name, string value, string description)
    {
        var option = new Option<T>(name) { Description = description, HelpName = value.Length > 0 ? value : null };
        Options.Add(option);
        return option;
    }

    public Option<string?> Data() =>
        Option<string?>(
            "--data",
            "FILE",
            "Other data: delimited text, Excel, Parquet, Feather or a zip of one; - for standard input"
        );

    public Option<string?> Out(string description) => Option<string?>("--out", "FILE", description);

    public void Resumable()
    {
        Option<string?>(
            "--checkpoint",
            "FILE",
            "Where to record finished work; a long job otherwise picks a place itself"
        );
        Option<bool>("--resume", "", "Take up the work of the same command after it was killed");
    }

    public ToolCommand Runs(Func<Invocation, int> action)
    {
        Option<bool>("--json", "", "Print JSON");
        Option<string?>("--format", "FORM", "text, markdown, latex, html, csv or json");
        Option<int?>("--threads", "N", "Threads to use; the results do not depend on it");
        Option<string?>("--device", "cpu|cuda", "Where tensors live");
        Option<double?>("--memory", "GB", "A budget for tensors; 3 on a GPU by default");
        Option<string?>(
            "--messages",
            "text|json",
            "With json, progress and errors go to standard error as a line of JSON each"
        );
        Option<string?>("--assembly", "FILE.dll", "Your own code, for a model's extensions and coded distributions");
        SetAction(parsed => Invocation.Run(parsed, action));
        return this;
    }
}
