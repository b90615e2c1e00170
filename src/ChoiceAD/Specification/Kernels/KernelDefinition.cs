using ChoiceAD.Specification;

namespace ChoiceAD.Specification
{
    /// <summary>
    /// A kernel as the user specified it. Each kind has one file, with its methods on <see cref="Model"/> and its model
    /// file keys.
    /// </summary>
    internal abstract record KernelDefinition(string Place)
    {
        /// <summary>Each kind's table in the model file.</summary>
        public static IReadOnlyList<KernelKeys> Keys { get; } =
        [
            IndexDefinition.BinaryKeys,
            IndexDefinition.OrderedKeys,
            NestedDefinition.OwnKeys,
            GevDefinition.OwnKeys,
            ProbitDefinition.OwnKeys,
            RegretDefinition.OwnKeys,
            MdcevDefinition.OwnKeys,
        ];

        /// <summary>
        /// Whether it treats alternatives alike, so that rankings factor into choices and new alternatives need no
        /// parameters.
        /// </summary>
        public virtual bool ObeysIia => false;

        /// <summary>
        /// Whether the outcome has one index, one row for each situation, and levels in place of alternatives.
        /// </summary>
        public virtual bool HasOneIndex => false;

        /// <summary>Whether those levels are a failure and a success.</summary>
        public virtual bool IsBinary => false;

        /// <summary>Whether they are ordered, with cut points in place of a constant.</summary>
        public virtual bool IsOrdered => false;

        /// <summary>
        /// Whether ranks may divide the people. All that the kernel learns from the data must then pass through the
        /// sample's <see cref="AllRanks"/>.
        /// </summary>
        public virtual bool CanBeDivided => false;

        /// <summary>What to call a model with this kernel.</summary>
        public abstract string Title(DataLayout layout);

        /// <summary>What to call it in a class's list of kernels; null if classes cannot differ in it.</summary>
        public virtual string? NameInClasses => null;

        public abstract Kernel Bind(KernelContext context);

        /// <summary>Its tables in a model file.</summary>
        public virtual IEnumerable<(string Name, (string Key, object? Value)[] Entries)> Tables() => [];
    }

    /// <summary>How a kernel is read from a model file.</summary>
    /// <param name="Table">The name of its table.</param>
    /// <param name="Keys">That table's keys; null if the user names them.</param>
    /// <param name="Read">Applies the table to a model.</param>
    internal sealed record KernelKeys(string Table, string[]? Keys, Func<Model, TomlNode, Model> Read);

    /// <summary>What a kernel may learn from the data when it is bound.</summary>
    /// <param name="Layout">The model's [data] table.</param>
    /// <param name="Alternatives">Those that the data and the scenario hold.</param>
    /// <param name="Sample">The people.</param>
    /// <param name="Formula">
    /// Resolves an expression of declared parameters, in which some names may have a meaning of their own.
    /// </param>
    internal sealed record KernelContext(
        DataLayout Layout,
        IAlternatives Alternatives,
        Observations Sample,
        Func<Entry, Func<string, Expr?>?, Expr> Formula
    )
    {
        /// <summary>The name of the data, for messages.</summary>
        public required string Source { get; init; }

        /// <summary>The periods of the earlier fit, if this is a use of one.</summary>
        public int? FittedPeriods { get; init; }

        public required IPeriods Periods { get; init; }

        public required IBoundData Data { get; init; }
    }

    /// <summary>The data, as a kernel with attributes of its own reads them.</summary>
    internal interface IBoundData
    {
        /// <summary>What was consumed in each cell; null where the data's responses are not read.</summary>
        Expr? Quantities { get; }

        Expr Number(Entry source);

        /// <summary>A variable as itself or, if it holds categories, as indicators.</summary>
        Regressor[] Regressors(Entry variable);

        /// <summary>An expression of declared parameters and person covariates.</summary>
        Expr OfPerson(Entry formula);

        /// <summary>
        /// Each situation's budget: the one that is given, or else what its quantities cost before any scenario.
        /// </summary>
        Expr Budget(Entry? given, Entry? price);

        /// <summary>Reports each offered cell that fails a test of its value.</summary>
        void Require(Expr value, Func<int, double, bool> holds, string cause, string remedy);
    }

    /// <summary>When each of a person's situations took place.</summary>
    internal interface IPeriods
    {
        /// <summary>Each cell's period, counted from the person's first.</summary>
        Expr Since(Entry column);

        /// <summary>Warns if the situations' ids suggest that some were skipped.</summary>
        void WarnOfGaps(bool hasLags);
    }

    /// <summary>
    /// The alternatives in order: first those that the model knows, then any that only new data or a scenario bring.
    /// </summary>
    internal interface IAlternatives
    {
        IReadOnlyList<string> Names { get; }

        /// <summary>
        /// For each alternative, the one whose data and parameters it has: itself, unless a scenario added it.
        /// </summary>
        IReadOnlyList<int> Templates { get; }

        /// <summary>How many the fitted model knows.</summary>
        int Known { get; }

        /// <summary>Whether a scenario added some.</summary>
        bool HasAdded { get; }

        int Base { get; }

        /// <summary>
        /// The alternatives that a kernel with structure sees: the known ones, then those that a scenario added.
        /// </summary>
        int[] Structured { get; }

        int Find(Entry name);
    }
}

namespace ChoiceAD
{
    public sealed partial record Model
    {
        internal Model Use(KernelDefinition kernel) =>
            Kernel == DefaultKernel
                ? this with
                {
                    Kernel = kernel,
                }
                : throw new ModelException(
                    kernel.Place,
                    "a model has one kernel",
                    "Keep one of nests, gev, probit, regret, mdcev, binary and ordered."
                );
    }
}
