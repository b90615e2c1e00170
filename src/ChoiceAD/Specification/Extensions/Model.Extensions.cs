using ChoiceAD.Binding;
using ChoiceAD.Specification;

namespace ChoiceAD.Specification
{
    /// <summary>A kernel that the user wrote.</summary>
    internal sealed record CodedKernelDefinition(Extension<IKernel> Kernel) : KernelDefinition(Kernel.Name.Place)
    {
        public override string NameInClasses => Kernel.Name.Text;

        public override bool CanBeDivided => true;

        public static Extension<IKernel>? In(Model model) => (model.Kernel as CodedKernelDefinition)?.Kernel;

        public override string Title(DataLayout layout) => Kernel.Name.Text;

        public override Kernel Bind(KernelContext context)
        {
            var all = context.Alternatives;
            var named = new NamedAlternatives([.. all.Names.Take(all.Known)], all.Templates, name =>
                all.Find(new(name, Place))
            );
            TorchRuntime.Load();
            return new CodedKernel($"the kernel {Kernel.Name.Text}", Kernel.Code, named, expression =>
                context.Data.Number(new(expression, Place))
            );
        }
    }
}

namespace ChoiceAD
{
    // The user's own kernel, outcomes and tests. An estimator and an integrator belong to the settings.
    public sealed partial record Model
    {
        internal ImmutableArray<Extension<IOutcome>> OwnOutcomes { get; private init; } = [];

        internal ImmutableArray<Extension<ISpecificationTest>> OwnTests { get; private init; } = [];

        /// <summary>Whether its likelihood rests on code, which a saved result cannot hold.</summary>
        internal bool HasCode =>
            ToString().Contains("coded\"", StringComparison.Ordinal)
            || CodedKernelDefinition.In(this) is not null
            || !OwnOutcomes.IsEmpty;

        /// <summary>Uses your own kernel.</summary>
        public Model WithKernel(IKernel kernel) => With(Extension<IKernel>.Of(kernel));

        /// <summary>Adds your own outcome, in the place of any whose class has the same name.</summary>
        public Model WithOutcome(IOutcome outcome) => With(Extension<IOutcome>.Of(outcome));

        /// <summary>Adds your own specification test, in the place of any whose class has the same name.</summary>
        public Model WithTest(ISpecificationTest test) => With(Extension<ISpecificationTest>.Of(test));

        internal Model With(Extension<IKernel> kernel) =>
            (CodedKernelDefinition.In(this) is null ? this : this with { Kernel = DefaultKernel }).Use(
                new CodedKernelDefinition(kernel)
            );

        internal Model With(Extension<IOutcome> outcome) => this with { OwnOutcomes = Replaced(OwnOutcomes, outcome) };

        internal Model With(Extension<ISpecificationTest> test) => this with { OwnTests = Replaced(OwnTests, test) };

        /// <summary>With code for each extension that has only a name.</summary>
        internal Model Supplied(Func<Entry, Type, object> find) =>
            (CodedKernelDefinition.In(this) is { } kernel ? With(kernel.From(find)) : this) with
            {
                OwnOutcomes = [.. OwnOutcomes.Select(each => each.From(find))],
                OwnTests = [.. OwnTests.Select(each => each.From(find))],
                Settings = Settings with
                {
                    OwnEstimator = Settings.OwnEstimator?.From(find),
                    OwnIntegrator = Settings.OwnIntegrator?.From(find),
                },
            };

        private static ImmutableArray<Extension<T>> Replaced<T>(ImmutableArray<Extension<T>> all, Extension<T> added)
            where T : class =>
            all.FirstOrDefault(each => each.Name.Text == added.Name.Text) is { } old
                ? all.Replace(old, added)
                : all.Add(added);
    }
}
