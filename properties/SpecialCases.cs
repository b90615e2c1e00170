using MathNet.Numerics.Distributions;

namespace ChoiceAD.Properties;

/// <summary>Models that reduce to simpler ones, and changes that leave a whole fit as it was.</summary>
public class SpecialCases
{
    private static readonly Model Logit = Problems.Logit;

    [Property]
    public void Zero_variance_lambda_one_and_a_sum_as_H_give_the_logit(int seed)
    {
        var (data, beta) = (Problems.All["normal"].Data(10, seed), new RandomStream(seed).NextNormals(2).ToArray());
        var (x, w, chosen) = (data.Numbers("x"), data.Numbers("w"), data.Numbers("choice"));
        var expected = Enumerable
            .Range(0, data.RowCount)
            .Select(row => (Utility: beta[0] * x[row] + beta[1] * w[row], Chosen: chosen[row]))
            .Chunk(3)
            .Sum(set => set.Sum(row => row.Chosen * row.Utility) - Math.Log(set.Sum(row => Math.Exp(row.Utility))));
        double Of(Model model, params double[] rest) =>
            model.Differentiate(data, OneThread).LogLikelihoods([.. beta, .. rest]).Sum();
        Close(
            [expected, expected, expected, expected, expected],
            [
                Of(Logit),
                Of(Logit.Random("x", Distribution.Normal), 0),
                Of(Logit.Nest("n", "a", "c"), 1),
                Of(Logit.Nest("m", "a", "b").Nest("n", "b", "c"), 1, 1),
                Of(Logit.Gev("a + b + c")),
            ]
        );
    }

    [Property]
    public void GHK_with_two_alternatives_is_the_exact_probit(int seed)
    {
        var model = Model.LongLayout("situation", "alternative", "choice").Generic("x").Probit();
        var data = model.Simulate(
            new Design("a", "b").Attribute("x", "normal(1)").Generate(20, seed),
            Values(("x", 1)),
            seed
        );
        var margins = data.Numbers("x")
            .Zip(data.Numbers("choice"), (x, chosen) => (2 * chosen - 1) * x)
            .Chunk(2)
            .Select(pair => pair.Sum());
        Close(
            margins.Select(margin => Math.Log(Normal.CDF(0, 1, 4 * margin))),
            model.Differentiate(data, OneThread).LogLikelihoods([4]),
            1e-8
        );
    }

    [Property(MaxTest = 20)]
    public void The_pair_moments_have_the_same_Jacobian_with_and_without_its_shortcut(int seed)
    {
        var problem = Problems.All["logit"];
        var full = problem.Data(30, seed);
        var (flags, people) = (full.Numbers("choice"), full.Numbers("person"));
        var data = full.WithNumbers("weight", people.Select(person => 1 + person % 3))
            .Rows(Enumerable.Range(0, full.RowCount).Where(row => row > 5 && (flags[row] == 1 || row % 7 > 0)));
        var job = EstimationJob.For(
            BoundModel.Bind(problem.Model.Weight("weight").Term("0.3 * size"), data),
            new(OneThread with { BlockElements = 200 })
        );
        using var blocks = job.Problem();
        var quick = new PairMoments(
            job.Sample,
            [.. job.Function.Utilities.Terms.Select(term => job.Sample.Cells.Numbers(term.Attribute))]
        ).Criterion(blocks);
        var (plain, point) = (
            quick.Then(moments => moments),
            new RandomStream(seed).NextNormals(job.Function.Parameters.Length)
        );
        Assert.True(quick.HasCheapJacobian && !plain.HasCheapJacobian);
        Close(plain.Jacobian(point, [0, 2, 3, 5]).Enumerate(), quick.Jacobian(point, [0, 2, 3, 5]).Enumerate());
    }

    [Property(MaxTest = 8)]
    public void Units_and_labels_leave_the_fit_as_it_was(int seed)
    {
        var random = new RandomStream(seed);
        var problem = Problems.All[new[] { "normal", "triangular", "nested", "correlated" }[random.Next(4)]];
        var (data, unit) = (problem.Data(120, seed), Math.Pow(10, random.Next(13) - 6));
        var (expected, labels) = (
            problem.Model.Fit(data, OneThread),
            new Dictionary<string, string>
            {
                ["a"] = "zebra",
                ["b"] = "c",
                ["c"] = "b",
            }
        );
        var actual = problem.Model.Fit(
            data.Change("x", (x, _) => unit * x)
                .Change("w", (w, _) => w + 1e4)
                .WithText("alternative", data.Text("alternative").Select(name => labels[name])),
            OneThread
        );
        Close(
            [expected.LogLikelihood, expected["x"].Estimate, expected["x"].StandardError],
            [actual.LogLikelihood, unit * actual["x"].Estimate, unit * actual["x"].StandardError],
            1e-5
        );
    }
}
