namespace ChoiceAD.Tests;

public class RecoveryTests
{
    public static TheoryData<string> Names => Problems.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void The_fit_recovers_the_truth_and_reloads_to_the_same_likelihood(string name)
    {
        var (problem, data) = (Problems.All[name], Problems.All[name].Data());
        var result = problem.Model.Fit(data, OneThread);
        Recovers(problem.Truth, result);
        using var workspace = new Workspace();
        result.Save(workspace.PathOf("result.json"));
        var loaded = FitResult.Load(workspace.PathOf("result.json"), problem.Supply);
        Assert.Equal(result.Format(OutputFormat.Json), loaded.Format(OutputFormat.Json));
        Close(result.LogLikelihood, loaded.LogLikelihoodOf(data, OneThread), 1e-12);
    }
}
