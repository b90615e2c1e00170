using ChoiceAD.Specification;

namespace ChoiceAD.Specification
{
    /// <summary>Quantities of several goods within a budget.</summary>
    internal sealed record MdcevDefinition(MdcevOptions Options, string Place) : KernelDefinition(Place)
    {
        public static KernelKeys OwnKeys { get; } =
            new("mdcev", ["profile", "outside", "sigma", "price", "budget"], Read);

        public override bool CanBeDivided => true;

        public override string Title(DataLayout layout) => $"MDCEV, {Spelling.Of(Options.Profile)} profile";

        public override IEnumerable<(string Name, (string Key, object? Value)[] Entries)> Tables() =>
            [
                (
                    "mdcev",
                    [
                        ("profile", Spelling.Of(Options.Profile)),
                        ("outside", Options.Outside),
                        ("sigma", Options.Sigma),
                        ("price", Options.Price),
                        ("budget", Options.Budget),
                    ]
                ),
            ];

        public override Kernel Bind(KernelContext context)
        {
            Entry? Given(string text) => text.Length == 0 ? null : new(text, Place);

            var data = context.Data;
            var sample = context.Sample;
            var alternatives = context.Alternatives;
            var price = Given(Options.Price) is { } priced ? data.Number(priced) : Expr.One;
            var budget = data.Budget(Given(Options.Budget), Given(Options.Price));
            data.Require(
                price,
                (_, value) => !(value <= 0),
                "the price is not above 0",
                "Correct it, or make the good unavailable."
            );
            data.Require(
                budget,
                (_, value) => !(value <= 0),
                "the budget is not above 0",
                "Correct it, or leave the situation out with keep."
            );

            var outside = Given(Options.Outside) is { } named ? alternatives.Find(named) : -1;
            if (outside >= 0)
                RequireOutside(context, outside);

            var cells = sample.Situations.SelectMany(situation => situation.Cells).ToLookup(sample.SlotOf);
            double Typical(int slot)
            {
                if (data.Quantities is null)
                    return 1;
                var consumed = cells[slot]
                    .Select(cell => sample.Numbers(data.Quantities)[cell])
                    .Where(each => each > 0);
                return sample.AllRanks.Mean(consumed) is > 0 and var mean ? mean : 1;
            }

            // A good that a scenario adds takes the satiation of the one that it copies.
            ImmutableArray<string> names =
            [
                .. alternatives.Structured.Select(position => alternatives.Names[alternatives.Templates[position]]),
            ];
            var goods = new Goods(names, outside, price, budget, data.Quantities)
            {
                Typical = Array.ConvertAll(Algebra.Range(names.Length), Typical),
            };
            return new MdcevKernel(goods, Options.Profile == MdcevProfile.Alpha, Options.Sigma, Place);
        }

        private static Model Read(Model model, TomlNode table) =>
            model.Layout.Response != ResponseKind.Quantity
                ? throw new ModelException(
                    table.Place,
                    "MDCEV explains quantities",
                    "Give quantity in place of choice under [data]."
                )
                : model.Mdcev(
                    new()
                    {
                        Profile = table["profile"]?.As<MdcevProfile>() ?? MdcevProfile.Gamma,
                        Outside = table["outside"]?.Label ?? "",
                        Sigma = table["sigma"]?.Truth ?? false,
                        Price = table["price"]?.Label ?? "",
                        Budget = table["budget"]?.Label ?? "",
                    }
                );

        private void RequireOutside(KernelContext context, int outside)
        {
            var sample = context.Sample;
            if (
                context.Alternatives.Templates.Count(template => template == outside) > 1
                || !sample.InAllSituations(situation =>
                    situation.Cells.Any(cell => sample.AlternativeOf[cell] == outside)
                )
            )
                throw new ModelException(
                    Place,
                    $"the outside good '{Options.Outside}' must be on offer, once, in every situation",
                    "Correct its rows, its availability or the scenario."
                );
            if (context.Data.Quantities is { } quantities)
                context.Data.Require(
                    quantities,
                    (cell, value) => value > 0 || sample.AlternativeOf[cell] != outside,
                    $"the outside good '{Options.Outside}' is not consumed",
                    "Leave such situations out with keep, or fit without an outside good."
                );
        }
    }
}

namespace ChoiceAD
{
    /// <summary>Which parameter of an MDCEV model carries satiation.</summary>
    public enum MdcevProfile
    {
        /// <c>gamma:good</c>, with every alpha at 0.
        Gamma,

        /// <c>alpha:good</c>, with every gamma at 1.
        Alpha,
    }

    /// <summary>The form of an MDCEV model.</summary>
    public sealed record MdcevOptions
    {
        /// <summary>Which parameter carries satiation.</summary>
        public MdcevProfile Profile { get; init; }

        /// <summary>The good that everyone consumes, if there is one. It is the base unless another is named.</summary>
        public string Outside { get; init; } = "";

        /// <summary>Whether to estimate <c>sigma</c>, the scale of the errors. It is otherwise 1.</summary>
        public bool Sigma { get; init; }

        /// <summary>An expression for the price of a unit; 1 if empty.</summary>
        public string Price { get; init; } = "";

        /// <summary>
        /// An expression for the budget in a forecast. If empty, it is what the data's quantities cost.
        /// </summary>
        public string Budget { get; init; } = "";
    }

    public sealed partial record Model
    {
        /// <summary>
        /// Takes the choice column, or the expressions given to <see cref="Amount"/>, as quantities, and fits Bhat's
        /// (2008) MDCEV model to them.
        /// </summary>
        public Model Mdcev(MdcevOptions options) =>
            Use(new MdcevDefinition(options, At("mdcev", "mdcev").Place)) with
            {
                Layout = Layout with { Response = ResponseKind.Quantity },
                BaseAlternative = BaseAlternative
                    ?? (options.Outside.Length > 0 ? At(options.Outside, "outside") : null),
            };
    }
}
