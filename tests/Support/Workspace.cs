using System.Diagnostics;

namespace ChoiceAD.Tests;

internal sealed record Outcome(int Code, string Output, string Errors)
{
    public System.Text.Json.JsonElement Json =>
        Code is 0 or 3
            ? System.Text.Json.JsonDocument.Parse(Output).RootElement
            : throw new InvalidOperationException(Errors);
}

/// <summary>A scratch folder in which to run the tool.</summary>
internal sealed class Workspace : IDisposable
{
    public static readonly string Root = new DirectoryInfo(AppContext.BaseDirectory)
        .Parent
        .Parent
        .Parent
        .Parent
        .FullName;

    public static readonly string Tool = Built("src/ChoiceAD.Cli", "ChoiceAD.Cli");

    public string Folder { get; } = Directory.CreateTempSubdirectory("choicead tests ").FullName;

    public static string Built(string project, string name) =>
        Path.Combine(
            Root,
            project,
            "bin",
            new DirectoryInfo(AppContext.BaseDirectory).Parent.Name,
            "net10.0",
            name + ".dll"
        );

    /// <summary>A path in the reference material beside the repository; the test is skipped without it.</summary>
    public static string Shared(string path)
    {
        var full = Path.GetFullPath(Path.Combine(Root, "..", "shared", path));
        Skip.IfNot(Path.Exists(full), "../shared, which holds the reference data, is absent");
        return full;
    }

    public static Outcome Finish(Process process)
    {
        using var _ = process;
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        if (!process.WaitForExit(TimeSpan.FromMinutes(3)))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail("The process hangs.");
        }

        return new(process.ExitCode, output.Result, errors.Result);
    }

    public string PathOf(string name) => Path.Combine(Folder, name);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(PathOf(name), bytes);
        return PathOf(name);
    }

    /// <summary>Writes NAME.toml and NAME.csv.</summary>
    public string Write(string name, Model model, Table data)
    {
        data.Write(PathOf(name + ".csv"));
        return Write(name + ".toml", model.ToString().Replace("[data]\n", $"[data]\nfile = \"{name}.csv\"\n"));
    }

    public Process Start(
        string program,
        string[] arguments,
        string input = "",
        params (string Name, string Value)[] environment
    )
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = Folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            RedirectStandardInput = true,
        };
        foreach (var (name, value) in environment.Append(("XDG_DATA_HOME", Folder)))
            start.Environment[name] = value;
        var process = Process.Start(start);
        process.StandardInput.Write(input);
        process.StandardInput.Close();
        return process;
    }

    public Outcome Run(params string[] arguments) => Finish(Start("dotnet", [Tool, .. arguments]));

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
