using ChoiceAD.Binding;
using ChoiceAD.Estimation;

namespace ChoiceAD.Tests;

/// <summary>Classes and like parts keep their labels across draws and refits.</summary>
public class LabelTests
{
    private static readonly Distribution TwoPoints = Distribution.Mixture(
        Distribution.FreePoint,
        Distribution.FreePoint
    );

    private static readonly Model Both = Problems
        .Logit.Random("x", Distribution.Normal.WithMean("z"))
        .Random("w", Distribution.LogNormal.Negated());

    private static readonly Dictionary<string, Model> Mixtures = new()
    {
        ["two normals after a point"] = Problems.Logit.Random(
            "x",
            Distribution.Mixture(Distribution.Zero, Distribution.Normal, Distribution.Normal).WithShares("z")
        ),
        ["bounded parts around another"] = Problems.Logit.Random(
            "x",
            Distribution
                .Mixture(Distribution.JohnsonSB(-1, 3), Distribution.JohnsonSB(0, 3), Distribution.JohnsonSB(-1, 3))
                .WithShares("z")
        ),
        ["joint"] = Both.Joint("g", ["x", "w"], Joint.Mixture(3)),
        ["joint with a uniform margin"] = Both.Random("w", Distribution.Uniform)
            .Joint("g", ["x", "w"], Joint.Mixture(3)),
        ["in classes"] = Problems.Logit.Random("x", TwoPoints).Classes(2),
    };

    public static TheoryData<string> Kinds => [.. Mixtures.Keys];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Putting_parts_in_order_changes_no_person_s_likelihood(string kind)
    {
        var data = Problems.All["normal"].Data(6);
        var job = EstimationJob.For(BoundModel.Bind(Mixtures[kind], data), new(OneThread));
        var rows = RandomRows(job);
        var matched = MixtureLabels.Matched(job, rows, rows.Row(0));
        var likelihood = Mixtures[kind].Differentiate(data);
        foreach (var (before, after) in rows.ToRowArrays().Zip(matched.ToRowArrays()))
            Close(likelihood.LogLikelihoods(before), likelihood.LogLikelihoods(after), 1e-9);

        Assert.Equal(rows.Row(0), matched.Row(0));
        Assert.True(rows.EnumerateRows().Except(matched.EnumerateRows()).Count() > 3);
    }

    [Fact]
    public void Parts_that_the_user_told_apart_keep_their_places()
    {
        var model = Mixtures["two normals after a point"].Parameter("x:2", upper: 5);
        var job = EstimationJob.For(BoundModel.Bind(model, Problems.All["normal"].Data(6)), new(OneThread));
        var rows = RandomRows(job);
        Assert.Equal(rows, MixtureLabels.Matched(job, rows, rows.Row(0)));
    }

    /// <summary>So few choices let the chains swap the two points, and as they are the chains disagree.</summary>
    [Fact]
    public void A_posterior_s_like_parts_are_under_the_labels_of_one_reference()
    {
        var model = Problems.Bare.Generic("x", "w").Random("x", TwoPoints);
        var fit = model.Estimate(Chains(600)).Fit(Problems.All["classes"].Data(4));
        Assert.True(fit.Converged);
        var draws = fit.PosteriorDraws;
        var inOrder = draws.Numbers("x:1").Zip(draws.Numbers("x:2"), (first, second) => first < second ? 1.0 : 0);
        Assert.True(Math.Abs(inOrder.Average() - 0.5) > 0.35, $"{inOrder.Average()}");
    }

    /// <summary>The likelihood alone would give the same order under both signs.</summary>
    [Theory]
    [InlineData("x@1", "x@2", 1)]
    [InlineData("x@1", "x@2", -1)]
    [InlineData("x:1", "x:2", 1)]
    [InlineData("x:1", "x:2", -1)]
    public void Priors_on_single_classes_or_parts_decide_their_labels(string first, string second, int sign)
    {
        var known = Problems.All["classes"];
        var model = first == "x@1" ? known.Model : Problems.Logit.Random("x", TwoPoints);
        model = model.Prior(first, Prior.Normal(sign, 0.6)).Prior(second, Prior.Normal(-sign, 0.6));
        var fit = model.Estimate(Chains(150)).Fit(known.Data(60));
        Assert.True(sign * (fit[first].Estimate - fit[second].Estimate) > 1, fit.ToString());
    }

    private static EstimationSettings Chains(int length) =>
        new()
        {
            Method = Method.Bayes,
            Chains = 2,
            ChainLength = length,
            Starts = 2,
        };

    private static Matrix RandomRows(EstimationJob job)
    {
        var random = new Random(1);
        var parameters = job.Function.Parameters;
        return Matrix.Build.Dense(12, parameters.Length, (_, at) =>
            parameters[at].Lower == 0 ? 0.2 + random.NextDouble() : 1.6 * random.NextDouble() - 0.8
        );
    }
}
