using System.CommandLine;
using System.Runtime.InteropServices;
using ChoiceAD.Results;
using ChoiceAD.Runtime;
using ChoiceAD.Tables;

namespace ChoiceAD.Cli;

/// <summary>One run of a command: its options, inputs and outputs, interruption, and MPI ranks.</summary>
internal sealed class Invocation(ParseResult parsed, Ranks ranks, CancellationToken cancellation)
{
    private readonly List<string> inputs = [];
    private string? automaticCheckpoint;

    /// <summary>Set once there is work worth keeping. Until then Ctrl-C simply ends the process.</summary>
    public bool IsComputing { get; private set; }

    /// <summary>The distributions of the assembly that was named, if one was.</summary>
    public UserAssembly? Coded =>
        field ??= parsed.GetValue<string?>("--assembly") is { } path ? new(Input(path)) : null;

    public bool HasSeveralRanks => ranks.Count > 1;

    public OutputFormat Format =>
        parsed.GetValue<bool>("--json") ? OutputFormat.Json : Choice<OutputFormat>("--format") ?? OutputFormat.Text;

    public static int Run(ParseResult parsed, Func<Invocation, int> action) =>
        Guarded(() =>
        {
            using var stop = new CancellationTokenSource();
            var ranks = Worker.IsServing ? Ranks.Alone : Ranks.Join();
            var invocation = new Invocation(parsed, ranks, stop.Token);
            void Interrupt(PosixSignalContext signal)
            {
                signal.Cancel = invocation.IsComputing && !stop.IsCancellationRequested && ranks.Count == 1;
                stop.Cancel();
            }

            using PosixSignalRegistration interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt),
                terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
            var failed = true;

            // Ranks mostly fail alike, so the others give the first time to say why and end the job.
            var code = Guarded(
                () =>
                {
                    Terminal.SpeaksJson = invocation.Choice<MessageForm>("--messages") == MessageForm.Json;
                    _ = invocation.Format;
                    ranks.RequireSame("the arguments", "", () => SharedArguments.Of(parsed));
                    var result = action(invocation);
                    failed = false;
                    return result;
                },
                beforeError: () => Thread.Sleep(ranks.IsFirst ? 0 : 3000)
            );
            if (failed)
                ranks.Abort(code);
            else if (
                invocation.automaticCheckpoint is { } file
                && !stop.IsCancellationRequested
                && ranks.IsFirst
                && File.Exists(file)
            )
                File.Delete(file);
            ranks.Dispose();
            return code;
        });

    public static int Guarded(Func<int> action, Action? beforeError = null)
    {
        try
        {
            return action();
        }
        catch (Exception error)
        {
            beforeError?.Invoke();
            Terminal.Error(
                error switch
                {
                    ChoiceException => error.Message,
                    OperationCanceledException =>
                        "stopped before the end. A long job can be taken up again with --resume.",
                    OutOfMemoryException => "memory ran out. Use fewer draws, rows or parameters.",
                    IOException => $"the output cannot be written: {error.Message}",
                    _ => $"a fault in ChoiceAD itself ({error.GetType().Name}: "
                        + $"{error.Message.Split('\n')[0]}). Please report it with the model file."
                        + (Environment.GetEnvironmentVariable("CHOICEAD_TRACE") is null ? "" : $"\n{error}"),
                },
                error
            );
            return error is OperationCanceledException ? ExitCode.NoMaximum
                : error is ChoiceException or OutOfMemoryException or IOException ? ExitCode.Wrong
                : ExitCode.Fault;
        }
    }

    public T? Get<T>(Option<T> option) => parsed.GetValue(option);

    public T Get<T>(Argument<T> argument) => parsed.GetRequiredValue(argument);

    public T? Choice<T>(string option)
        where T : struct, Enum => parsed.GetValue<string?>(option) is { } text ? Spelling.Parse<T>(text, option) : null;

    /// <summary>
    /// Every item of an option that may be repeated or hold commas. A comma inside brackets or quotation marks belongs
    /// to its item.
    /// </summary>
    public string[] List(Option<string[]> option) =>
        [
            .. (Get(option) ?? []).SelectMany(text =>
            {
                var depth = 0;
                var quote = '\0';
                return string.Concat(
                        text.Select(letter =>
                        {
                            quote =
                                quote == letter ? '\0'
                                : quote == '\0' && letter is '`' or '\'' ? letter
                                : quote;
                            depth +=
                                quote != '\0' ? 0
                                : letter == '(' ? 1
                                : letter == ')' ? -1
                                : 0;
                            return letter == ',' && depth == 0 && quote == '\0' ? '\0' : letter;
                        })
                    )
                    .Split('\0', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
            }),
        ];

    /// <summary>Every item of an option that lists whole numbers.</summary>
    public int[] Counts(Option<string[]> option) =>
        Array.ConvertAll(List(option), text =>
            int.TryParse(text, out var count)
                ? count
                : throw new ModelException(option.Name, $"'{text}' is not a whole number", "Write 400,1000.")
        );

    /// <summary>
    /// Every "name = value" of an option. The name may hold equals signs of its own if it is a parameter's.
    /// </summary>
    public (string Name, string Value)[] Assignments(Option<string[]> option, bool ofParameters) =>
        [
            .. (ofParameters ? List(option) : Get(option) ?? []).Select(text =>
                ParameterFormulas.SplitEquation(text, first: !ofParameters) is var (name, value)
                && name.Trim().Length > 0
                    ? (name.Trim().Trim('`'), value.Trim())
                    : throw new ModelException(
                        option.Name,
                        $"\"{text}\" is not an assignment",
                        "Write it as \"name = value\"."
                    )
            ),
        ];

    /// <summary>Every "name = a, b" of an option.</summary>
    public Dictionary<string, IReadOnlyList<string>> Lists(Option<string[]> option) =>
        Assignments(option, ofParameters: false)
            .GroupBy(
                each => each.Name,
                each => each.Value.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            )
            .ToDictionary(same => same.Key, IReadOnlyList<string> (same) => [.. same.SelectMany(items => items)]);

    /// <summary>Notes a file that no output may replace.</summary>
    public string Input(string path)
    {
        inputs.Add(path);
        return path;
    }

    public Model ReadModel(Argument<string> argument)
    {
        var model = Model.Read(Input(Get(argument)));
        model = WithDesign(Coded?.Supply(model) ?? model);
        ranks.RequireSame("the model", Get(argument), () => model.WithFiles("", _ => "").ToString());
        inputs.AddRange([model.DataFile, model.OwnDraws?.Path ?? ""]);
        return model;
    }

    public FitResult ReadResult(string path)
    {
        LoadLibtorchMeanwhile();
        var result = FitResult.Load(Input(path), model => WithDesign(Coded?.Supply(model) ?? model));
        ranks.RequireSame("the saved result", path, () => Files.Hash(path));
        result.HasUncheckedCode &= Coded is not null;
        inputs.AddRange([result.Model.DataFile, result.Model.OwnDraws?.Path ?? ""]);
        return result;
    }

    /// <summary>The model's own data, or another file.</summary>
    public Table ReadData(Model model, string? other) =>
        Agreed(TableFiles.Read(DataPath(model, other), model.DataOptions));

    /// <summary>A table other than a model's data, such as a design.</summary>
    public Table ReadTable(string path) => Agreed(TableFiles.Read(Input(path)));

    /// <summary>The path of those data, which are about to be read.</summary>
    public string DataPath(Model model, string? other)
    {
        var path = Input(
            other
                ?? (
                    model.DataFile.Length > 0
                        ? model.DataFile
                        : throw new ModelException(
                            "the model",
                            "it names no data file",
                            "Add file = \"...\" under [data], or give --data."
                        )
                )
        );
        if (path == "-" && ranks.Count > 1)
            throw new ModelException(
                "--data",
                "only the first MPI rank has standard input",
                "Name a file that every rank can read."
            );

        LoadLibtorchMeanwhile();
        return path;
    }

    /// <summary>
    /// The path, once it is known that it can be written and is no input. Call it after naming the inputs.
    /// </summary>
    public string? Output(Option<string?> option) => Get(option) is { } path ? Output(path) : null;

    public string Output(string path)
    {
        if (!ranks.IsFirst)
            return path;
        Files.CheckOutput(path, inputs);
        ExistingWork.Protect(path, isResult: parsed.CommandResult.Command.Name is "fit" or "classes");
        return path;
    }

    public RunOptions Options(bool resumable = false)
    {
        IsComputing = true;
        var named = resumable ? parsed.GetValue<string?>("--checkpoint") : null;
        if (resumable && named is null)
        {
            var key = $"{parsed.CommandResult.Command.Name} {Path.GetFullPath(inputs[0])}";
            var folder = Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify
            );
            automaticCheckpoint = Path.Combine(
                folder,
                "choicead",
                $"{RandomStream.Hash([.. key.Select(letter => (long)letter)]):x16}.checkpoint"
            );
        }

        var file = named is null ? automaticCheckpoint ?? "" : Output(named);
        var resume = resumable && parsed.GetValue<bool>("--resume");
        if (resume && !File.Exists(file) && ranks.IsFirst)
            Terminal.Note("There is no checkpoint to resume from, so this starts afresh.");
        return new()
        {
            Threads = Limits.Between(
                parsed.GetValue<int?>("--threads")
                    ?? Math.Max(1, Environment.ProcessorCount / ranks.CountSharingProcessors),
                1,
                4096,
                "--threads"
            ),
            Device = Choice<Device>("--device") ?? Device.Cpu,
            MemoryBytes = (long)(1e9 * (parsed.GetValue<double?>("--memory") ?? 0)),
            Cancellation = cancellation,
            Progress = ranks.IsFirst ? Terminal.Progress : _ => { },
            Ranks = ranks,
            Checkpoint = file,
            CheckpointIsAutomatic = named is null,
            Resume = resume,
        };
    }

    public void Print(Printable result, params (string Key, Printable Value)[] more)
    {
        string[] warnings = [.. result.Warnings, .. more.SelectMany(each => each.Value.Warnings)];
        Write(() =>
            Terminal.Result(
                Format == OutputFormat.Json
                    ? Json.Write([
                        .. result.Fields(),
                        .. more.Select(each => (each.Key, (object?)each.Value.Fields())),
                        ("warnings", warnings),
                    ])
                    : TableWriter.Write(
                        [.. result.SectionsFor(Format), .. more.SelectMany(each => each.Value.Sections())],
                        [],
                        Format
                    ),
                warnings
            )
        );
    }

    /// <summary>Only the first rank prints and writes files.</summary>
    public void Write(Action write)
    {
        if (ranks.IsFirst)
            write();
    }

    public void Write(string? path, Action<string> write)
    {
        if (path is not null)
            Write(() => write(path));
    }

    /// <summary>Writes a table to its file or, with none, as CSV on standard output.</summary>
    public void WriteOrPrint(string? path, Table table)
    {
        Write(path, () => table);
        (string, object?) where = path is null ? ("csv", table.ToCsv()) : ("file", path);
        Write(() =>
            Terminal.Result(
                Format == OutputFormat.Json ? Json.Write([("rows", table.RowCount), where])
                : path is null ? table.ToCsv()
                : ""
            )
        );
    }

    public static bool IsResult(string path) => path.EndsWith(".json", StringComparison.OrdinalIgnoreCase);

    /// <summary>Every rank makes the table, since that may be shared work.</summary>
    public void Write(string? path, Func<Table> table)
    {
        if (path is not null)
            Write(path, table().Write);
    }

    private Table Agreed(Table table)
    {
        ranks.RequireSame("the data", table.Source, table.Fingerprint);
        return table;
    }

    // The library reads only text, and the tool any table.
    private Model WithDesign(Model model) =>
        model.Layout.Design is { File.Length: > 0 } design
            ? model with
            {
                Layout = model.Layout with { Design = design.ReadBy(TableFiles.Read, Input(design.File)) },
            }
            : model;

    // A failure is kept, and shows at the first real use.
    private static void LoadLibtorchMeanwhile() => Task.Run(TorchRuntime.Load);
}
