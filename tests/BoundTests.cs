namespace ChoiceAD.Tests;

/// <summary>A maximum on a bound is a result, which names the bound and gives errors for the rest.</summary>
public class BoundTests
{
    [Fact]
    public void A_density_with_no_spread_gives_the_logit_and_names_the_bound()
    {
        var data = Alike();
        var result = Problems
            .Logit.Estimate(new())
            .Parameter("m", 0.5)
            .Parameter("s", 0.5, 0)
            .Random("x", Distribution.LogDensity("-abs(x - m) / s"))
            .Fit(data);
        Assert.True(result.Converged, result.ToString());
        Says(string.Join(' ', result.Warnings), "'s' lies on its bound");
        Close(Problems.Logit.Fit(data)["x"].Estimate, result["m"].Estimate, 2e-3);
    }

    [Fact]
    public void A_spread_near_zero_gets_its_profile_interval_unasked()
    {
        using var workspace = new Workspace();
        var file = workspace.Write("flat", Problems.Logit.Random("w", Distribution.Normal), Alike());
        var interval = workspace.Run("fit", file, "--json").Json.GetProperty("profile").GetProperty("intervals")[0];
        Assert.Equal(0, interval.GetProperty("lower").GetDouble());
        Assert.InRange(interval.GetProperty("upper").GetDouble(), 0.01, 0.8);
        Assert.False(workspace.Run("fit", file, "--json", "--profile", "none").Json.TryGetProperty("profile", out _));
    }

    [Fact]
    public void A_mixture_s_part_with_no_share_leaves_the_other_part_s_fit()
    {
        var data = Alike();
        var mixture = Distribution.Mixture(Distribution.Normal, Distribution.Zero);
        var result = Problems.Logit.Estimate(new()).Random("w", mixture).Fit(data);
        Assert.True(result.Converged, result.ToString());
        Says(string.Join(' ', result.Warnings), "'part:w:2' lies on its bound of zero");
        var logit = Problems.Logit.Fit(data);
        Close(logit["w"].Estimate, result["w"].Estimate, 2e-3);
        Close(logit["w"].StandardError, result["w"].StandardError, 5e-3);
    }

    [Fact]
    public void An_indicator_with_no_noise_is_named_as_a_Heywood_case()
    {
        var known = Problems.All["hybrid"];
        var data = (known with { Truth = new(known.Truth) { ["sd:q1"] = 1e-3 } }).Data(150);

        // With this loading the latent variable alone varies more than the indicator does.
        var result = known.Model.Fix("load:taste:q1", 1.1).Estimate(new()).Fit(data);
        Assert.True(result.Converged, result.ToString());
        Says(string.Join(' ', result.Warnings), "'sd:q1'", "Heywood");
        Assert.InRange(result["b"].StandardError, 0.05, 0.5);
    }

    /// <summary>People who differ less than any spread of tastes would have them.</summary>
    private static Table Alike()
    {
        // The same situations for all, and the same choices in all but one.
        var pattern = Problems.All["normal"].Data(6);
        var length = pattern.RowCount / 6 * 5;
        var rows = Enumerable
            .Range(0, 10)
            .SelectMany(person => Enumerable.Range(0, length).Concat(Enumerable.Range(length + 3 * (person % 6), 3)));
        return pattern
            .Rows([.. rows])
            .Change("person", (_, row) => row / (length + 3))
            .Change("situation", (_, row) => row / 3);
    }
}
