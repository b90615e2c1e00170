namespace ChoiceAD.Tests;

/// <summary>What the tool writes never costs the user what they had.</summary>
public class LostWorkTests
{
    [Fact]
    public void An_output_replaces_neither_a_model_file_nor_another_command_s_result()
    {
        using var workspace = new Workspace();
        var model = workspace.Write("model", Problems.Logit, Problems.All["logit"].Data(30));
        var text = File.ReadAllText(model);
        foreach (var name in new[] { "one.json", "two.json", "two.json" })
            Assert.Equal(0, workspace.Run("fit", model, "--out", name).Code);
        Says(workspace.Run("report", "one.json", "--out", model).Errors, "a model file");
        Says(workspace.Run("predict", "one.json", "--out", "two.json").Errors, "a saved result");
        Assert.Equal(text, File.ReadAllText(model));
        Assert.True(FitResult.Load(workspace.PathOf("two.json")).Converged);
    }

    [SkippableFact]
    public void A_stopped_fit_goes_beside_a_converged_one()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        using var workspace = new Workspace();
        var known = Problems.All["correlated"];
        var model = workspace.Write("model", known.Model, known.Data(100));
        Assert.Equal(0, workspace.Run("fit", model, "--out", "fit.json").Code);

        // The checkpoint appears once the long bootstrap is under way.
        var process = workspace.Start(
            "dotnet",
            [
                Workspace.Tool,
                "fit",
                model,
                "--covariance",
                "bootstrap",
                "--replications",
                "100000",
                "--checkpoint",
                "progress",
                "--out",
                "fit.json",
            ]
        );
        Assert.True(SpinWait.SpinUntil(() => File.Exists(workspace.PathOf("progress")), TimeSpan.FromMinutes(2)));
        Workspace.Finish(workspace.Start("kill", ["-TERM", $"{process.Id}"]));
        Assert.Equal(3, Workspace.Finish(process).Code);
        Assert.True(FitResult.Load(workspace.PathOf("fit.json")).Converged);
        Assert.Equal(Convergence.Cancelled, FitResult.Load(workspace.PathOf("fit.stopped.json")).Convergence);
    }

    [SkippableFact]
    public void A_private_file_stays_private()
    {
        Skip.If(OperatingSystem.IsWindows());
        using var workspace = new Workspace();
        var path = workspace.Write("private.csv", "old");
        if (OperatingSystem.IsWindows())
            return;
        File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite);
        Table.Parse("a,b\n1,2\n").Write(path);
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(path));
    }

    [SkippableFact]
    public void A_closed_output_is_no_fault_and_a_huge_number_gets_plain_words()
    {
        Skip.If(OperatingSystem.IsWindows());
        using var workspace = new Workspace();
        workspace.Write("model", Problems.Logit, Problems.All["logit"].Data(30));
        foreach (var line in new[] { "fit model.toml >&-", "--help >&-", "simulate model.toml --at x=1,w=1 | true" })
            Assert.Equal(
                0,
                Workspace
                    .Finish(workspace.Start("bash", ["-c", $"set -o pipefail; dotnet \"$0\" {line}", Workspace.Tool]))
                    .Code
            );
        var errors = workspace.Run("fit", "model.toml", "--draws", "99999999999999").Errors;
        Says(errors, "--draws", "whole number");
        Assert.DoesNotContain("System.", errors);
    }
}
