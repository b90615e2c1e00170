namespace ChoiceAD.Tests;

public class IdentificationTests
{
    private static readonly Model Logit = Problems.Logit;
    private static readonly Table Data = Problems.All["logit"].Data(100);
    private static readonly double[] Chosen = Data.Numbers("choice");

    [Theory]
    [InlineData(1)]
    [InlineData(1e-7)]
    [InlineData(1e7)]
    public void What_cannot_be_identified_is_named_whatever_the_units(double unit)
    {
        var data = Data.Change("x", (x, _) => x * unit).Change("z", (z, _) => z * unit);
        Fails<IdentificationException>(() => Logit.Generic("z").Fit(data), "'z'", "same for all alternatives");
        Fails<IdentificationException>(
            () => Logit.Variable("sum", $"3 * x - {Text.Exact(unit)} * w").Generic("size", "sum").Fit(data),
            "'x', 'w', 'sum' are collinear"
        );
        Fails<IdentificationException>(
            () => Logit.Constants().Variable("first", "alternative == 'a'").Generic("first").Fit(data),
            "too many constants"
        );
        Fails<IdentificationException>(() => Logit.Nest("alone", "c").Fit(data), "lambda:alone", "one member");
        Fails<IdentificationException>(
            () => Problems.Bare.Parameter("p", 1).Parameter("q", 1).Term("p * q * x").Fit(data),
            "'p', 'q'",
            "flat"
        );
        Fails<IdentificationException>(
            () =>
                Logit
                    .Constants()
                    .Fit(data.Rows(Enumerable.Range(0, data.RowCount).Where(row => Chosen[row - row % 3 + 2] == 0))),
            "'c' is never chosen"
        );
    }

    [Theory]
    [InlineData("p * q * x", 0)]
    [InlineData("p * q * x", 3)]
    [InlineData("p * (q * x * x)", 0)]
    [InlineData("exp(p) * q * x", 0)]
    [InlineData("q / (1 + p^2) * x", 1)]
    [InlineData("p * q * x + p * q * size", 0.1)]
    public void A_curved_ridge_is_named_wherever_the_climb_ends_on_it(string term, double start)
    {
        foreach (
            var model in new[]
            {
                Problems.Bare.Generic("w"),
                Problems.Bare.Generic("w").Random("w", Distribution.Normal),
            }
        )
            Fails<IdentificationException>(
                () => model.Parameter("p", start).Parameter("q", start).Term(term).Fit(Data, OneThread),
                "'p'",
                "'q'",
                "flat"
            );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e-6)]
    [InlineData(1e6)]
    public void Mixing_that_only_the_draws_would_identify_is_refused(double unit)
    {
        var data = Data.Change("x", (x, _) => x * unit);
        void Refused(Model model, params string[] words) =>
            Fails<IdentificationException>(() => model.Fit(data), ["not identified", .. words]);
        void Allowed(Model model) => Identification.Check(BoundModel.Bind(model, data));
        var nests = Logit.ErrorComponent("one", "alternative == 'a'").ErrorComponent("rest", "alternative != 'a'");
        Refused(nests, "'sd:one', 'sd:rest' are", "Fix one");
        Allowed(nests.Fix("sd:one", 0));
        Allowed(
            Logit
                .ErrorComponent("a", "alternative == 'a'")
                .ErrorComponent("b", "alternative == 'b'")
                .ErrorComponent("c", "alternative == 'c'")
        );
        Refused(Logit.Random("x", Distribution.Normal).ErrorComponent("again", "x / 1000"), "'sd:x', 'sd:again' are");
        Allowed(Logit.Random("x", Distribution.Uniform).ErrorComponent("again", "x / 1000"));
        foreach (var distribution in new[] { Distribution.Normal, Distribution.LogNormal, Distribution.CensoredNormal })
        {
            var two = Logit.Random("x", distribution).Random("w", distribution);
            Refused(two.Factor("f", "x", "w"), "'sd:x'", "'load:f:w'");
            Allowed(two.Generic("size").Random("size", distribution).Factor("f", "x", "w", "size"));
            Allowed(two.Correlated("x", "w"));
        }

        Refused(
            Logit.Generic("size").Factor("f", "x", "w", "size").Factor("g", "x", "w", "size"),
            "'load:f:x'",
            "'load:g:size'"
        );
        Allowed(Logit.Generic("size").Factor("f", "x", "w", "size").Factor("g", "w", "size"));
    }

    [Fact]
    public void A_probit_s_normal_constant_needs_a_panel()
    {
        var binary = Problems.All["binary probit"];
        foreach (
            var (model, data, name) in new[]
            {
                (binary.Model, binary.Data(60), "constant"),
                (Logit.Probit().Constants(), Data, "asc:b"),
            }
        )
        {
            var mixed = model.Random(name, Distribution.Normal);
            Identification.Check(BoundModel.Bind(mixed, data));
            var single = data.WithNumbers(
                "person",
                data.Numbers("person").Zip(data.Numbers("situation"), (person, situation) => 1e4 * person + situation)
            );
            Identification.Check(BoundModel.Bind(model.Random("x", Distribution.Normal), single));
            Fails<IdentificationException>(() => mixed.Fit(single), $"'sd:{name}'", "one choice for each person");
        }
    }

    [Fact]
    public void A_parameter_in_a_comparison_is_named()
    {
        var threshold = Logit.Parameter("b").Parameter("k", 1);
        Fails<IdentificationException>(
            () => threshold.Term("b * (size > k)").Fit(Data),
            "'k' stands in a comparison",
            "logistic"
        );
        Says(
            threshold.Term("b * (size > k) + k * size / 100").Parameter("k", 1, 1, 2).Fit(Data).Warnings[^1],
            "'k' stands in a comparison"
        );
        Assert.Empty(threshold.Fix("k", 1).Term("b * (size > k)").Fit(Data).Warnings);
    }
}
