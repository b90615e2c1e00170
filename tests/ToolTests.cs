namespace ChoiceAD.Tests;

public sealed class ToolTests : IDisposable
{
    private readonly Workspace workspace = new();

    public ToolTests() => workspace.Write("model", Problems.All["normal"].Model, Problems.All["normal"].Data(150));

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void Output_is_the_same_whatever_the_threads_locale_or_way_in()
    {
        var first = workspace.Run("fit", "model.toml", "--json", "--threads", "1", "--draws", "300");
        var second = Workspace.Finish(
            workspace.Start(
                "dotnet",
                [Workspace.Tool, "fit", "model.toml", "--json", "--threads", "3", "--draws", "300", "--data", "-"],
                File.ReadAllText(workspace.PathOf("model.csv")),
                ("LC_ALL", "de_DE.UTF-8")
            )
        );
        Assert.Equal((0, ""), (first.Code, first.Errors));
        Assert.Equal(first, second);
    }

    [Theory]
    [InlineData("fit model.toml --drawz 5", "'--draws'")]
    [InlineData("fitt model.toml", "'fit'")]
    [InlineData("fit absent.toml", "no such file")]
    [InlineData("fit model.toml --method bayse", "'bayes'")]
    [InlineData("fit model.toml --out model.csv", "would be overwritten")]
    [InlineData("fit model.toml --out nowhere/result.json", "folder does not exist")]
    [InlineData("predict model.toml", "saved result")]
    [InlineData("init model.csv --out model.toml", "exists")]
    public void A_wrong_call_exits_with_2_and_says_why(string line, string words)
    {
        var outcome = workspace.Run(line.Split(' '));
        Assert.Equal((2, ""), (outcome.Code, outcome.Output));
        Says(outcome.Errors, words);
    }

    [SkippableFact]
    public void Cuda_without_a_GPU_says_what_to_install()
    {
        Skip.If(TorchRuntime.HasCuda, "there is a GPU");
        Says(workspace.Run("fit", "model.toml", "--device", "cuda").Errors, "libtorch-cuda");
    }

    [Fact]
    public void No_maximum_exits_with_3_and_marks_the_saved_result()
    {
        Assert.Equal(3, workspace.Run("fit", "model.toml", "--max-iterations", "1", "--out", "result.json").Code);
        Assert.False(FitResult.Load(workspace.PathOf("result.json")).Converged);
    }

    [Fact]
    public void Simulate_makes_the_data_file_that_a_model_names_and_the_fit_recovers_it()
    {
        File.Delete(workspace.PathOf("model.csv"));
        Assert.Equal(
            0,
            workspace
                .Run(
                    "simulate",
                    "model.toml",
                    "--people",
                    "300",
                    "--situations",
                    "5",
                    "--alternatives",
                    "a,b,c",
                    "--out",
                    "model.csv",
                    "--attribute",
                    "x = 2 * normal(1)",
                    "--attribute",
                    "w = normal(1)",
                    "--at",
                    "x=1,w=-0.8,sd:x=0.7"
                )
                .Code
        );
        Recovers(
            Problems.All["normal"].Truth,
            Problems.All["normal"].Model.Fit(Table.Read(workspace.PathOf("model.csv")), OneThread)
        );
    }

    [Fact]
    public void Check_writes_reference_files_and_finds_a_planted_mistake()
    {
        string[] line = ["check", "model.toml", "--at", "x=1,w=-0.5,sd:x=0.3"];
        Assert.Equal(0, workspace.Run([.. line, "--out", "reference"]).Code);
        Assert.Equal(150 * 72, Table.Read(workspace.PathOf("reference/draws.csv")).RowCount);
        var scores = Table.Read(workspace.PathOf("reference/scores.csv"));
        scores
            .Rows(Enumerable.Range(0, 150).Reverse())
            .Change("sd:x", (score, _) => -score)
            .Write(workspace.PathOf("mine.csv"));
        var outcome = workspace.Run([.. line, "--scores", "mine.csv"]);
        Assert.Equal(2, outcome.Code);
        Says(outcome.Output, "'sd:x'", "sign is flipped");
    }

    [SkippableFact]
    public void A_killed_or_interrupted_job_resumes_to_the_same_answer_and_refuses_another_s_checkpoint()
    {
        Skip.If(OperatingSystem.IsWindows(), "it sends POSIX signals");
        string[] line =
        [
            "fit",
            "model.toml",
            "--covariance",
            "bootstrap",
            "--replications",
            "96",
            "--json",
            "--threads",
            "1",
        ];
        Outcome Stopped(string signal, string file)
        {
            var process = workspace.Start("dotnet", [Workspace.Tool, .. line, "--checkpoint", file]);
            Assert.True(
                SpinWait.SpinUntil(
                    () => new FileInfo(workspace.PathOf(file)) is { Exists: true, Length: > 3000 },
                    TimeSpan.FromMinutes(1)
                )
            );
            Workspace.Finish(workspace.Start("sh", ["-c", $"kill -{signal} {process.Id}"]));
            return Workspace.Finish(process);
        }

        Assert.Equal("", Stopped("KILL", "killed").Output);
        Says(workspace.Run([.. line, "--checkpoint", "killed", "--resume", "--draws", "50"]).Errors, "another model");
        Assert.Equal(workspace.Run(line), workspace.Run([.. line, "--checkpoint", "killed", "--resume"]));
        var interrupted = Stopped("TERM", "interrupted");
        Assert.Equal((3, "cancelled"), (interrupted.Code, interrupted.Json.GetProperty("convergence").GetString()));
    }

    [SkippableFact]
    public void Two_MPI_ranks_give_the_single_process_answer_and_fail_together()
    {
        Skip.IfNot(
            Environment
                .GetEnvironmentVariable("PATH")
                .Split(Path.PathSeparator)
                .Any(folder => File.Exists(Path.Combine(folder, "mpirun"))),
            "Open MPI is not installed"
        );
        Outcome Ranks(params string[] line) =>
            Workspace.Finish(
                workspace.Start("mpirun", ["--allow-run-as-root", "--oversubscribe", .. line], "", ("TERM", "xterm"))
            );
        string[] fit =
        [
            "dotnet",
            Workspace.Tool,
            "fit",
            "model.toml",
            "--draws",
            "200",
            "--covariance",
            "bootstrap",
            "--replications",
            "5",
            "--starts",
            "3",
            "--json",
        ];
        Assert.Equal(
            (0, workspace.Run(fit[2..]).Output),
            Ranks(["-n", "2", .. fit]) is var both ? (both.Code, both.Output.Replace("\r", "")) : default
        );

        string[] divided = [.. fit[..6], "--divide", "always"];
        Assert.Equal(workspace.Run(divided[2..]).Output, Ranks(["-n", "2", .. divided]).Output.Replace("\r", ""));
        Says(Ranks(["-n", "2", .. fit, "--divide", "always"]).Errors, "cannot divide", "bootstrap");

        var rows = File.ReadAllLines(workspace.PathOf("model.csv"));
        File.WriteAllLines(workspace.PathOf("copy.csv"), rows);
        File.WriteAllLines(workspace.PathOf("stale.csv"), rows[..^3]);
        Outcome Beside(string file) => Ranks(["-n", "1", .. fit[..6], ":", "-n", "1", .. fit[..6], "--data", file]);
        Assert.Equal(0, Beside("copy.csv").Code);
        var refused = Beside("stale.csv");
        Assert.Equal(2, refused.Code);
        Says(refused.Errors, "rank 1 (stale.csv");

        var failed = Ranks(["-n", "1", .. fit, ":", "-n", "1", .. fit, "--data", "absent.csv"]);
        Assert.Equal(2, failed.Code);
        Says(failed.Errors, "absent.csv");
    }
}
