namespace ChoiceAD.Tests;

/// <summary>A GPU gives the processor's answers. tests/device/check runs these on a stand-in where there is none.</summary>
public class DeviceTests
{
    private static readonly RunOptions Gpu = new() { Device = Device.Cuda, Threads = 1 };

    public static TheoryData<string> Names => Problems.Names;

    [SkippableTheory]
    [MemberData(nameof(Names))]
    public void A_GPU_fits_each_kind_of_model_and_runs_each_command(string name)
    {
        NeedGpu();
        var problem = Problems.All[name];
        var data = Commands.WithHalves(problem.Data(30));
        var model = problem.Model.Estimate(problem.Model.Settings with { MaxIterations = 2, Starts = 1 });
        Close(model.Fit(data, OneThread).LogLikelihood, model.Fit(data, Gpu).LogLikelihood, 1e-6);

        var fit = problem.AtTruth(data, 16);
        Assert.All(Commands.All.Keys, command =>
        {
            var (expected, found) = (
                Commands.Try(command, fit, data, OneThread),
                Commands.Try(command, fit, data, Gpu)
            );
            Close([0, .. expected.Numbers], [0, .. found.Numbers], 1e-6, command);
        });
    }

    [SkippableTheory]
    [InlineData("logit", Method.Composite)]
    [InlineData("logit", Method.Gmm)]
    [InlineData("correlated", Method.Likelihood)]
    [InlineData("normal", Method.SimulatedEm)]
    [InlineData("normal", Method.Bayes)]
    public void A_GPU_runs_each_kind_of_estimator_to_its_end(string name, Method method)
    {
        NeedGpu();
        var data = Problems.All[name].Data(60);
        var model = Problems
            .All[name]
            .Model.Estimate(
                new()
                {
                    Method = method,
                    Chains = 2,
                    ChainLength = 60,
                }
            );
        var (expected, found) = (model.Fit(data, OneThread), model.Fit(data, Gpu));
        Close(expected.Parameters.Select(each => each.Estimate), found.Parameters.Select(each => each.Estimate), 1e-3);
    }

    [SkippableFact]
    public void A_GPU_judges_a_panel_design_tests_a_model_and_checks_a_shape()
    {
        NeedGpu();
        var model = Model
            .OfExperiment(Experiment.Unlabelled(4, 2).Attribute("a", "0", "1", "2").Attribute("b", "1", "2"))
            .Generic("a", "b")
            .Random("a", Distribution.Normal)
            .Prior("a", Prior.Known(0.5))
            .Prior("sd:a", Prior.Known(0.5))
            .Prior("b", Prior.Known(-0.6));
        var design = model.FindDesign(new() { Effort = 0.02 }, Gpu);
        Close(model.JudgeDesign(design.Table, null, OneThread).DError, design.DError, 1e-6);

        var data = Problems.All["normal"].Data(60);
        var fit = Problems.All["normal"].Model.Fit(data);
        Assert.Equal(fit.CheckShape(data, OneThread).ToString(), fit.CheckShape(data, Gpu).ToString());
        var logit = Problems.Logit.Fit(data);
        Assert.Equal(logit.Test(data, null, OneThread).ToString(), logit.Test(data, null, Gpu).ToString());
    }

    [SkippableFact]
    public void A_GPU_refuses_tensors_from_two_devices()
    {
        NeedGpu();
        Assert.ThrowsAny<Exception>(() => Numbers(1, 2).cuda() + Numbers(1, 2));
    }

    private static void NeedGpu()
    {
        Assert.True(
            TorchRuntime.HasCuda || Environment.GetEnvironmentVariable("CHOICEAD_NEEDS_GPU") is null,
            "The stand-in did not load."
        );
        Skip.IfNot(TorchRuntime.HasCuda, "there is no GPU");
    }
}
