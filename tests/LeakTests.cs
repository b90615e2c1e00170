namespace ChoiceAD.Tests;

[CollectionDefinition(nameof(LeakTests), DisableParallelization = true)]
[Collection(nameof(LeakTests))]
public class LeakTests
{
    [Theory]
    [InlineData("correlated")]
    [InlineData("classes")]
    [InlineData("gev")]
    [InlineData("probit")]
    public void Fitting_and_using_a_model_leaves_no_tensor_behind(string name)
    {
        var (model, data) = (Problems.All[name].Model, Problems.All[name].Data(100));
        GC.Collect();
        GC.WaitForPendingFinalizers();
        var statistics = DisposeScopeManager.Statistics.TensorStatistics;
        var (before, unscoped) = (
            Tensor.TotalCount,
            statistics.CreatedOutsideScopeCount
                - statistics.DisposedOutsideScopeCount
                - statistics.AttachedToScopeCount
                + statistics.DetachedFromScopeCount
        );
        var result = model.Fit(data, OneThread);
        Assert.NotEmpty(
            $"{result}{result.Predict(data, null, OneThread)}"
                + $"{result.Elasticities(data, null, null, OneThread)}{result.Test(data, null, OneThread)}"
        );
        Assert.Equal(before, Tensor.TotalCount);
        Assert.Equal(
            unscoped,
            statistics.CreatedOutsideScopeCount
                - statistics.DisposedOutsideScopeCount
                - statistics.AttachedToScopeCount
                + statistics.DetachedFromScopeCount
        );
    }
}
