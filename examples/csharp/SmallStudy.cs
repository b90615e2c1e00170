namespace ChoiceAD.Examples;

/// <summary>A Monte Carlo study from code.</summary>
internal static class SmallStudy
{
    public static void Run()
    {
        var logit = Model.LongLayout("situation", "alternative", "choice").Generic("price");
        var design = new Design("bus", "car", "rail").Attribute("price", "normal(1)");
        var study = new Study { Replications = 20, Sizes = [300] }
            .Process("logit", logit, design, new Dictionary<string, double> { ["price"] = -1 })
            .Estimator("composite", logit.Estimate(new() { Method = Method.Composite }))
            .Test("mixing", logit, TestName.Mixing);
        Console.WriteLine(study.Run());
    }
}
