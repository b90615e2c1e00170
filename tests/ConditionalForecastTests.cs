namespace ChoiceAD.Tests;

/// <summary>How exact each person's probabilities are, given their past choices.</summary>
public class ConditionalForecastTests
{
    private const int Alternatives = 3;
    private const int Situations = 8;

    private static readonly Known Skewed = new(
        Problems.Logit.Random("x", Distribution.LogNormal).Random("w", Distribution.Normal),
        new()
        {
            ["x"] = 0.2,
            ["sd:x"] = 1,
            ["w"] = -0.5,
            ["sd:w"] = 2,
        },
        Situations: Situations
    );

    private static readonly Table Data = Skewed.Data(12);

    [Fact]
    public void Draws_are_added_until_the_probabilities_meet_the_tolerance()
    {
        var forecast = Forecast(new() { Tolerance = 0.003 });

        // The goal is a hundredth of the tolerance, and the measured error is itself an estimate.
        Assert.InRange(Error(forecast), 0, 2 * 0.00003);
        Assert.DoesNotContain(forecast.Warnings, warning => warning.Contains("in the probabilities"));
    }

    [Fact]
    public void A_spent_budget_is_reported_with_the_error_that_is_left()
    {
        var forecast = Forecast(new() { Tolerance = 0.003, MaxDraws = 64 });
        var warning = Assert.Single(forecast.Warnings, warning => warning.Contains("in the probabilities"));
        Says(warning, "max_draws");

        var figure = warning.Split("error of ")[1].Split(' ')[0];
        var stated = double.Parse(figure, System.Globalization.CultureInfo.InvariantCulture);
        Assert.InRange(stated / Error(forecast), 0.5, 2);
    }

    private static Prediction Forecast(EstimationSettings settings) =>
        Skewed.Held.Estimate(settings).Fit(Data, OneThread).Predict(Data, new() { Given = Data }, OneThread);

    private static double Error(Prediction forecast)
    {
        var people = Enumerable.Range(0, Data.RowCount).Chunk(Situations * Alternatives);
        var exact = people.SelectMany(rows => OnGrid(Data.Rows(rows)));
        var gaps = forecast.Probabilities.Numbers("probability").Zip(exact, (ours, truth) => ours - truth);
        return Math.Sqrt(gaps.Average(gap => gap * gap));
    }

    /// <summary>One person's probabilities, by Bayes' rule on a fine grid of both tastes.</summary>
    private static double[] OnGrid(Table person)
    {
        var (x, w, chosen) = (person.Numbers("x"), person.Numbers("w"), person.Numbers("choice"));
        var axis = Enumerable.Range(-60, 121).Select(step => step / 10.0).ToArray();
        var sums = new double[person.RowCount];
        var total = 0.0;
        foreach (var (first, second) in axis.SelectMany(first => axis.Select(second => (first, second))))
        {
            var utilities = x.Zip(w, (x, w) => Math.Exp(0.2 + first) * x + (-0.5 + 2 * second) * w);
            var probabilities = utilities.Chunk(Alternatives).SelectMany(Logit).ToArray();
            var weight = Math.Exp(-0.5 * (first * first + second * second));
            for (var row = 0; row < sums.Length; row++)
                weight *= chosen[row] == 1 ? probabilities[row] : 1;
            for (var row = 0; row < sums.Length; row++)
                sums[row] += weight * probabilities[row];
            total += weight;
        }
        return Array.ConvertAll(sums, sum => sum / total);
    }

    private static double[] Logit(double[] utilities)
    {
        var best = utilities.Max();
        var odds = Array.ConvertAll(utilities, utility => Math.Exp(utility - best));
        var sum = odds.Sum();
        return Array.ConvertAll(odds, each => each / sum);
    }
}
