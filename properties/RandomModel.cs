using FsCheck;
using FsCheck.Fluent;

namespace ChoiceAD.Properties;

/// <summary>
/// A model, its data and its parameters, as a few small numbers. Zero is always the simplest choice, and shrinking
/// moves toward it.
/// </summary>
public sealed record RandomModel(
    int Kernel,
    int First,
    int Second,
    int Ties,
    int Situations,
    int People,
    int Gaps,
    int Weights,
    int Seed
)
{
    private static readonly Func<Model, Model>[] Kernels =
    [
        model => model,
        model => model.Nest("n", "b", "c"),
        model => model.Nest("m", "a", "b").Nest("n", "b", "c"),
        model => model.Parameter("lam", 0.7, 0.3, 1).Gev("a + (b^(1 / lam) + c^(1 / lam))^lam"),
        model => model.Probit(),
        _ => Model.Binary("choice", Link.Probit).Person("person").Situation("situation").Generic("x", "w"),
        _ =>
            Model
                .Ordered("choice", Link.Logit)
                .Alternatives("1", "2", "3")
                .Person("person")
                .Situation("situation")
                .Generic("x", "w"),
        _ => Problems.Bare.Regret(RegretForm.Classic, "x", "w"),
        model => model.Mdcev(new() { Budget = "5" }),
        model => model.Ranked(),
        model => model.WithKernel(new Extensions.Dogit()),
    ];

    private static readonly Distribution[] Distributions =
    [
        null,
        .. Distribution.Simple,
        Distribution.Normal.WithMean("z").WithVariance("z"),
        Distribution.LogNormal.Negated(),
        Distribution.JohnsonSB(-1, 2),
        Distribution.Sieve(2),
        Distribution.LogitMixed(Basis.Spline, 2, -1, 2),
        Distribution.Custom(x => x.Location(0.5) + x.Spread(0.4) * x.Normal().sinh()),
        Distribution.Mixture(Distribution.Normal, Distribution.Zero),
        Distribution.Normal.WithinPerson(),
    ];

    public bool IsProbit => Kernel == 4;

    /// <summary>With a logit in place of quantities, and without indicators, so that its outcomes can be listed.</summary>
    internal RandomModel OnlyChoices => this with { Kernel = Kernel == 8 ? 0 : Kernel, Ties = Ties == 6 ? 0 : Ties };

    internal Model Model
    {
        get
        {
            var model = Kernels[Kernel](Problems.Logit);
            model = First == 0 ? model : model.Random("x", Distributions[First]);
            model = Second == 0 ? model : model.Random("w", Distributions[Second]);
            model = Ties switch
            {
                1
                    when First > 0
                        && Second > 0
                        && Distributions[First].Parts.IsEmpty
                        && Distributions[Second].Parts.IsEmpty => model.Correlated("x", "w"),
                2 => model.Classes(2).Membership("z"),
                3 => model.Parameter("b", 0.5).Parameter("p", 0.7).Term("b * p * size"),
                4 => model.Parameter("p", 0.7).Term("boxcox(size, p)"),
                5 => model.ErrorComponent("shared", "size > 1.5"),
                6 when First > 0 => model.Indicators("asked", new(["answer"], ["x"])),
                _ => model,
            };
            model = Gaps == 0 || model.Kernel.HasOneIndex ? model : model.Available("alternative == 'a' or size > 0.9");
            model = Weights switch
            {
                1 => model.Frequency("1 + (z > 0)"),
                2 => model.Weight("exp(z / 2)"),
                _ => model,
            };
            return model.Estimate(new() { Draws = 9 });
        }
    }

    /// <summary>Choices drawn from the model. People have unequal numbers of situations.</summary>
    internal Table Data
    {
        get
        {
            var all = new Known(Model, [], Situations: 1 + Situations).Covariates(2 + People, Seed);
            var (situations, people) = (all.Numbers("situation"), all.Numbers("person"));
            var table = all.Rows([
                .. Enumerable
                    .Range(0, all.RowCount)
                    .Where(row => people[row] % 2 == 0 || Situations == 0 || situations[row] % (1 + Situations) > 0),
            ]);
            return Model.Simulate(
                table,
                ValuesFor(BoundModel.Bind(Model, table, null, withChoices: false).Function),
                Seed,
                OneThread
            );
        }
    }

    public static Arbitrary<RandomModel> Models()
    {
        static Gen<int> Below(int count) => Gen.Choose(0, count - 1);
        static Gen<int> OftenZero(int count) => Gen.Frequency((2, Gen.Constant(0)), (3, Below(count)));
        var models =
            from kernel in OftenZero(Kernels.Length)
            from first in Below(Distributions.Length)
            from second in OftenZero(Distributions.Length)
            from ties in OftenZero(7)
            from situations in Below(3)
            from people in Below(5)
            from gaps in Below(2)
            from weights in Below(3)
            from seed in Below(1_000_000)
            select new RandomModel(kernel, first, second, ties, situations, people, gaps, weights, seed);
        return Arb.From(models, model => model.Simpler());
    }

    /// <summary>Seeded values near the starts, inside the bounds.</summary>
    internal Dictionary<string, double> ValuesFor(LatentModel function)
    {
        var random = new RandomStream(Seed, 1);
        double Near(ParameterDeclaration each) =>
            each.Start == 0 ? 0.5 * random.NextNormal() : each.Start * (0.8 + 0.3 * random.NextDouble());
        return function.Parameters.ToDictionary(each => each.Name, Near);
    }

    internal (EstimationJob Job, Vector Point) Bind(Table data = null, Model model = null)
    {
        var bound = BoundModel.Bind(model ?? Model, data ?? Data);
        var values = ValuesFor(bound.Function);
        return (
            EstimationJob.For(bound, new(OneThread)),
            Vector.Build.Dense([.. bound.Function.Parameters.Select(each => values[each.Name])])
        );
    }

    private IEnumerable<RandomModel> Simpler() =>
        new[]
        {
            this with
            {
                Kernel = 0,
            },
            this with
            {
                Ties = 0,
            },
            this with
            {
                First = 0,
            },
            this with
            {
                Second = 0,
            },
            this with
            {
                First = Math.Min(First, 1),
            },
            this with
            {
                Situations = 0,
            },
            this with
            {
                People = 0,
            },
            this with
            {
                Gaps = 0,
            },
            this with
            {
                Weights = 0,
            },
        }.Where(other => other != this);
}
