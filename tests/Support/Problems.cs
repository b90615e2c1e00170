namespace ChoiceAD.Tests;

/// <summary>A model with known parameters, and how many people it takes to see them.</summary>
internal sealed record Known(Model Model, Dictionary<string, double> Truth, int People = 400, int Situations = 6)
{
    public Table Covariates(int people, int seed) =>
        new Design(Model.Kernel.HasOneIndex ? [] : ["a", "b", "c"]) { Situations = Situations }
            .Characteristic("z", "normal(1)")
            .Attribute("x", "1.5 * normal(1)")
            .Attribute("w", "normal(1)")
            .Attribute("size", "0.2 + 3 * uniform(1)")
            .Generate(people, seed);

    public Table Data(int people = 0, int seed = 1) =>
        Model.Simulate(Covariates(people > 0 ? people : People, seed), Truth, seed, OneThread);

    /// <summary>What a saved result of it needs in order to be used.</summary>
    public Func<Model, Model> Supply =>
        saved =>
            (
                Model.Randoms.FirstOrDefault(each => each.Distribution.IsCoded) is { } coded
                    ? saved.Random(coded.Name.Text, coded.Distribution)
                    : saved
            ).Supplied(
                (name, _) =>
                    Activator.CreateInstance(
                        typeof(Extensions.Dogit).Assembly.GetTypes().Single(type => type.Name == name.Text)
                    )
            );

    /// <summary>The model with its parameters fixed at their true values.</summary>
    public Model Held => Truth.Aggregate(Model, (model, each) => model.Fix(each.Key, each.Value));

    /// <summary>The model held at its true values, as a result.</summary>
    public FitResult AtTruth(Table data, int draws = 20) =>
        Held.Estimate(
                Model.Settings with
                {
                    Draws = Model.Settings.Sequence == Sequence.Quadrature ? 8 : draws,
                    Starts = 1,
                }
            )
            .Fit(data, OneThread);
}

/// <summary>One problem for each distribution and kernel. Recovery and every property run across all of them.</summary>
internal static class Problems
{
    public static readonly Model Logit = Model
        .LongLayout("situation", "alternative", "choice")
        .Person("person")
        .Generic("x", "w")
        .Estimate(new() { Draws = 72 });

    public static readonly Dictionary<string, Known> All = new()
    {
        ["logit"] = new(
            Logit.Constants().Specific("z"),
            With(("x", 1), ("asc:b", 0.3), ("asc:c", -0.4), ("z:b", 0.5), ("z:c", -0.2)),
            300,
            3
        ),
        ["normal"] = Mixed(Distribution.Normal, ("x", 1), ("sd:x", 0.7)),
        ["lognormal"] = Mixed(Distribution.LogNormal, ("x", -0.2), ("sd:x", 0.6)),
        ["negative lognormal"] = Mixed(Distribution.LogNormal.Negated(), ("x", -0.2), ("sd:x", 0.6)),
        ["uniform"] = Mixed(Distribution.Uniform, ("x", 0.8), ("sd:x", 1.2)),
        ["triangular"] = Mixed(Distribution.Triangular, ("x", 0.8), ("sd:x", 1.6)),
        ["own kernel"] = new(
            Logit.WithKernel(new Extensions.Dogit()),
            Values(("x", 1.5), ("w", -1), ("captivity", 0.15))
        ),
        ["own outcome"] = new(
            Bare.Generic("w")
                .Term("organic * x")
                .Random("organic", Distribution.Normal)
                .WithOutcome(new Extensions.Visits()),
            With(("organic", 1), ("sd:organic", 0.7), ("intercept:visits", 0.3), ("load:visits", 0.6))
        ),
        ["tied uniform"] = Mixed(Distribution.TiedUniform, ("x", 1)),
        ["tied triangular"] = Mixed(Distribution.TiedTriangular, ("x", -1)),
        ["censored normal"] = Mixed(Distribution.CensoredNormal, ("x", 0.6), ("sd:x", 1)),
        ["truncated normal"] = Mixed(Distribution.TruncatedNormal, ("x", 1), ("sd:x", 0.7)),
        ["johnson"] = Mixed(Distribution.JohnsonSB(-1, 2), ("x", 0.4), ("sd:x", 1)),
        ["rayleigh"] = Mixed(Distribution.Rayleigh, ("x", 0.8)),
        ["gamma"] = Mixed(Distribution.Gamma, ("x", 1), ("shape:x", 2)),
        ["sieve"] = Mixed(Distribution.Sieve(2), ("x", 0.6), ("poly1:x", 0.7), ("poly2:x", 0.2)),
        ["logit-mixed polynomial"] = Mixed(
            Distribution.LogitMixed(Basis.Polynomial, 2, -1, 2),
            ("weight1:x", 0.4),
            ("weight2:x", -0.5)
        ),
        ["logit-mixed step"] = Mixed(
            Distribution.LogitMixed(Basis.Step, 2, -1, 2),
            ("weight1:x", -0.5),
            ("weight2:x", 0.5)
        ),
        ["logit-mixed spline"] = Mixed(
            Distribution.LogitMixed(Basis.Spline, 2, -1, 2),
            ("weight1:x", 1),
            ("weight2:x", 0.3)
        ),
        ["covariates"] = Mixed(
            Distribution.Normal.WithMean("z").WithVariance("z"),
            ("x", 1),
            ("sd:x", 0.7),
            ("mean:x:z", 0.4),
            ("variance:x:z", 0.5)
        ),
        ["lambda"] = Mixed(
            Distribution.Custom(x =>
                x.Parameter("m") + x.Scale("s") * x.Normal().sinh() + x.Parameter("g") * x.Covariate("z")
            ),
            ("m", 0.8),
            ("s", 0.5),
            ("g", 0.3)
        ),
        ["expression"] = new(
            Logit
                .Parameter("m")
                .Parameter("s", lower: 0)
                .Random("x", Distribution.Expression("-exp(m + s * normal(1))")),
            With(("m", -0.2), ("s", 0.5))
        ),
        ["student t"] = new(
            Logit.Random("x", Distribution.StudentT).Fix("freedom:x", 3),
            With(("x", 1), ("sd:x", 0.5))
        ),
        ["density"] = new(
            Logit.Parameter("m", 0.5).Parameter("s", 0.5, 0.01).Random("x", Distribution.LogDensity("-abs(x - m) / s")),
            With(("m", 1), ("s", 0.5))
        ),
        ["beta quantile"] = new(
            Logit
                .Parameter("p", 2, 0.1)
                .Parameter("q", 2, 0.1)
                .Random("x", Distribution.Expression("3 * beta_quantile(uniform(1), p, q)")),
            With(("p", 0.9), ("q", 2))
        ),
        ["mixture"] = Mixed(
            Distribution.Mixture(Distribution.Normal, Distribution.Zero).WithShares("z"),
            ("x", 1.6),
            ("sd:x", 0.6),
            ("part:x:2", -0.7),
            ("part:x:2:z", 0.8)
        ),
        ["within"] = new(
            Logit.Random("x", Distribution.Normal.WithinPerson()).Estimate(new() { Draws = 20, WithinDraws = 10 }),
            With(("x", 1), ("sd:x", 0.6), ("within:x", 0.7)),
            300
        ),
        ["hybrid"] = new(
            Logit
                .Random("taste", Distribution.Normal.WithMean("z"))
                .Parameter("b")
                .Term("b * taste * x")
                .Fix("taste", 0)
                .Fix("sd:taste", 1)
                .Indicators("scale", new(["q1", "q2"], ["taste"]))
                .Indicators(
                    "rating",
                    new(["q3"], ["taste"]) { Kind = IndicatorKind.OrderedProbit, Levels = ["1", "2", "3"] }
                ),
            With(
                ("x", 1),
                ("b", 0.6),
                ("mean:taste:z", 0.5),
                ("load:taste:q1", 0.8),
                ("intercept:q1", 2),
                ("sd:q1", 0.8),
                ("load:taste:q2", -0.6),
                ("intercept:q2", 0.5),
                ("sd:q2", 0.7),
                ("load:taste:q3", 0.7),
                ("cut:q3:1", -0.5),
                ("cut:q3:2", 0.6)
            ),
            400,
            3
        ),
        ["regret"] = new(Bare.Regret(RegretForm.Classic, "x", "w"), With(("x", 0.7)), 200),
        ["mu regret"] = new(Bare.Regret(RegretForm.Mu, "x", "w"), With(("x", 0.9), ("mu", 0.8)), 600),
        ["pure mixed regret"] = new(
            Bare.Regret(RegretForm.Pure, "x", "w").Random("x", Distribution.LogNormal).Estimate(new() { Draws = 30 }),
            With(("x", -0.3), ("sd:x", 0.6)),
            300
        ),
        ["two sources"] = new(
            Logit.Variable("stated", "z > 0").ScaleBy("stated"),
            With(("x", 1), ("scale:stated", 0.5)),
            200
        ),
        ["mdcev gamma"] = new(
            Logit
                .Constants()
                .Mdcev(
                    new()
                    {
                        Outside = "a",
                        Price = "size",
                        Budget = "5",
                        Sigma = true,
                    }
                ),
            With(("x", 0.6), ("asc:b", -0.5), ("asc:c", -0.8), ("gamma:b", 1), ("gamma:c", 2), ("sigma", 0.8)),
            200,
            4
        ),
        ["mixed mdcev alpha"] = new(
            Logit
                .Random("x", Distribution.Normal)
                .Mdcev(new() { Profile = MdcevProfile.Alpha, Budget = "8" })
                .Estimate(new() { Draws = 40 }),
            With(("x", 0.6), ("sd:x", 0.5), ("alpha:a", 0.2), ("alpha:b", 0.5), ("alpha:c", -0.3)),
            200,
            4
        ),
        ["quadrature"] = new(
            Logit.Random("x", Distribution.Normal).Estimate(new() { Sequence = Sequence.Quadrature, Draws = 24 }),
            With(("x", 1), ("sd:x", 0.7))
        ),
        ["correlated"] = new(
            Logit.Random("x", Distribution.Normal).Random("w", Distribution.Normal).Correlated("x", "w"),
            With(("x", 1), ("chol:x:x", 0.7), ("chol:w:x", -0.4), ("chol:w:w", 0.6))
        ),
        ["copula"] = new(
            Logit.Random("x", Distribution.Uniform).Random("w", Distribution.Triangular).Correlated("x", "w"),
            With(("x", 0.7), ("sd:x", 1.3), ("sd:w", 2.2), ("copula:w:x", 0.8))
        ),
        ["clayton"] = Joined(Joint.Copula(CopulaFamily.Clayton, 90), ("theta:g", 1.5)),
        ["gumbel"] = Joined(Joint.Copula(CopulaFamily.Gumbel), ("theta:g", 1.6)),
        ["frank"] = Joined(Joint.Copula(CopulaFamily.Frank), ("theta:g", -3)),
        ["t copula"] = new(
            Joined(Joint.Copula(CopulaFamily.StudentT)).Model.Fix("freedom:g", 4),
            Joined(Joint.Copula(CopulaFamily.StudentT), ("rho:x:w", 0.5)).Truth
        ),
        ["flow"] = Joined(Joint.Flexible("curve:w:x"), ("rho:x:w", 0.3), ("curve:w:x", 0.5)),
        ["joint weights"] = new(
            Logit
                .Random("x", Distribution.Uniform)
                .Random("w", Distribution.Uniform)
                .Joint("g", ["x", "w"], Joint.Weights(2)),
            With(("x", 0.8), ("sd:x", 1.3), ("sd:w", 1.5), ("weight1x1:x:w", 0.6))
        ),
        ["joint density"] = new(
            Logit
                .Parameter("m", 0.5)
                .Parameter("r")
                .Joint("g", ["x", "w"], Joint.LogDensity("-(x - m)^2 - (w + 0.8 + r * (x - m))^2")),
            Values(("m", 1), ("r", 0.6))
        ),
        ["normal mixture"] = new(
            Logit
                .Random("x", Distribution.Normal)
                .Joint("g", ["x"], Joint.Mixture(2))
                .Fix("scale:x:2", 1)
                .Fix("sd:x", 0.4)
                .Parameter("shift:x:2", 3, 0)
                .Estimate(new() { Draws = 24, Starts = 1 }),
            With(("x", -0.5), ("shift:x:2", 5), ("part:g:2", 0.4))
        ),
        ["steps"] = new(
            Logit.Variable("level", "floor(size)").Generic("level").Decreasing("level"),
            With(("x", 1), ("level>=1", -0.5), ("level>=2", -0.4), ("level>=3", -0.6))
        ),
        ["effects"] = new(
            Logit.Variable("level", "size > 1.5").Generic("level").EffectsCoded("level"),
            With(("x", 1), ("level=1", 0.4)),
            200
        ),
        ["factor"] = new(Logit.Factor("f", "x", "w"), With(("x", 1), ("load:f:x", 0.6), ("load:f:w", -0.5))),
        ["component"] = new(Logit.ErrorComponent("pair", "alternative != 'a'"), With(("x", 1), ("sd:pair", 1.5))),
        ["classes"] = new(
            Logit.Classes(2).Membership("z").Shared("w").Estimate(new() { Starts = 4 }),
            With(("x@1", 1.5), ("x@2", -0.5), ("class@2", -0.8), ("class:z@2", 0.7))
        ),
        ["mixed classes"] = new(
            Logit.Random("x", Distribution.Normal).Classes(2).Shared("sd:x").Estimate(new() { Draws = 30, Starts = 3 }),
            Values(("x@1", 1.5), ("w@1", -1), ("x@2", -1), ("w@2", 1), ("sd:x", 0.6), ("class@2", -0.8))
        ),
        ["box-cox"] = new(
            Logit.Parameter("b", -1).Parameter("power", 1).Term("b * boxcox(size, power)"),
            With(("x", 1), ("b", -1.2), ("power", 0.4))
        ),
        ["wtp space"] = new(
            Bare.Parameter("scale", 1).Random("value", Distribution.Normal).Term("scale * (value * x - w)"),
            Values(("scale", 0.8), ("value", 1.2), ("sd:value", 0.8))
        ),
        ["random scale"] = new(
            Bare.Parameter("bx")
                .Parameter("bw")
                .Parameter("tau", lower: 0)
                .Random("scale", Distribution.Expression("exp(tau * normal(1) - tau^2 / 2)"))
                .Term("scale * (bx * x + bw * w)"),
            Values(("bx", 1), ("bw", -0.8), ("tau", 0.7))
        ),
        ["ranked"] = new(Logit.Ranked().Random("x", Distribution.Normal), With(("x", 1), ("sd:x", 0.7)), 300, 3),
        ["best-worst"] = new(Logit.Worst("worst"), With(("x", 1)), 200, 3),
        ["nested"] = new(Logit.Nest("n", "b", "c"), With(("x", 1), ("lambda:n", 0.5)), 300),
        ["mixed nested"] = new(
            Logit.Nest("n", "b", "c").Random("x", Distribution.Normal).Estimate(new() { Draws = 40 }),
            With(("x", 1), ("sd:x", 0.6), ("lambda:n", 0.5)),
            300
        ),
        ["cross-nested"] = new(
            Logit
                .Parameter("share", 0.5, 0, 1)
                .Parameter("lam", 0.7, 0.05)
                .Nest("m", "a", "b")
                .Nest("n", "b", "c")
                .NestShare("m", "b", "share")
                .NestShare("n", "b", "1 - share")
                .NestLambda("m", "lam")
                .NestLambda("n", "lam"),
            With(("x", 1), ("lam", 0.4), ("share", 0.3)),
            500
        ),
        ["gev"] = new(
            Logit.Parameter("lam", 0.8, 0.05, 1).Gev("a + (b^(1 / lam) + c^(1 / lam))^lam"),
            With(("x", 1), ("lam", 0.5)),
            300
        ),
        ["probit"] = new(Logit.Probit(), With(("x", 0.7), ("error:c:b", 0.2), ("error:c:c", 1.2)), 300, 5),
        ["diagonal probit"] = new(
            Logit.Probit(ProbitCovariance.Diagonal).Estimate(new() { Draws = 30 }),
            With(("x", 0.7), ("error:b", 1.1), ("error:c", 0.9)),
            400,
            5
        ),
        ["factor probit"] = new(
            Logit.Probit(ProbitCovariance.Factor).Estimate(new() { Draws = 30 }),
            With(("x", 0.7), ("load:1:b", 1), ("load:1:c", -0.8)),
            400,
            5
        ),
        ["mixed probit"] = new(
            Logit.Probit(ProbitCovariance.Independent).Random("x", Distribution.Normal),
            With(("x", 0.6), ("sd:x", 0.4)),
            300,
            4
        ),
        ["binary logit"] = Index(Model.Binary("choice", Link.Logit), ("constant", 0.4)),
        ["binary probit"] = Index(
            Model.Binary("choice", Link.Probit).Random("x", Distribution.Normal).Estimate(new() { Draws = 50 }),
            ("constant", 0.4),
            ("sd:x", 0.5)
        ),
        ["own link"] = Index(Model.Binary("choice", Link.Expression("0.5 + atan(x) / pi")), ("constant", 0.4)),
        ["linear probability"] = new(
            Model.Binary("choice", Link.Linear).Situation("situation").Generic("size"),
            Values(("constant", 0.2), ("size", 0.15))
        ),
        ["log-linear"] = new(
            Model.Binary("choice", Link.LogLinear).Situation("situation").Generic("size"),
            Values(("constant", -0.3), ("size", -0.4))
        ),
        ["ordered logit"] = Index(
            Model.Ordered("choice", Link.Logit).Alternatives("low", "middle", "high"),
            ("cut:low", -0.7),
            ("cut:middle", 0.8)
        ),
        ["ordered probit"] = Index(
            Model.Ordered("choice", Link.Probit).Alternatives("1", "2", "3", "4"),
            ("cut:1", -1),
            ("cut:2", 0),
            ("cut:3", 0.8)
        ),
        ["autoregressive probit"] = Index(
            Model.Binary("choice", Link.Probit).CorrelatedErrors(PanelErrors.Ar1).Estimate(new() { Draws = 40 }),
            ("constant", 0.2),
            ("rho", 0.6)
        ),
        ["factor panel probit"] = Index(
            Model.Binary("choice", Link.Probit).CorrelatedErrors(PanelErrors.Factor).Estimate(new() { Draws = 30 }),
            ("constant", 0.2),
            ("load:1:1", 1),
            ("load:1:2", 0.8),
            ("load:1:3", -0.7)
        ) with
        {
            Situations = 3,
            People = 1500,
        },
    };

    public static TheoryData<string> Names => [.. All.Keys];

    public static Model Bare =>
        Model.LongLayout("situation", "alternative", "choice").Person("person").Estimate(new() { Draws = 72 });

    private static Dictionary<string, double> With(params (string, double)[] values) =>
        Values([("w", -0.8), .. values]);

    private static Known Mixed(Distribution distribution, params (string, double)[] values) =>
        new(Logit.Random("x", distribution), With(values));

    private static Known Joined(Joint joint, params (string, double)[] values) =>
        new(
            Logit.Random("x", Distribution.Normal).Random("w", Distribution.Normal).Joint("g", ["x", "w"], joint),
            With([("x", 1), ("sd:x", 0.8), ("sd:w", 0.9), .. values])
        );

    private static Known Index(Model model, params (string, double)[] values) =>
        new(model.Person("person").Situation("situation").Generic("x", "w"), With([("x", 0.6), .. values]));
}
