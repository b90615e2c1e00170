using ChoiceAD.Specification;

namespace ChoiceAD.Specification
{
    /// <summary>The kernel of a model that names no other.</summary>
    internal sealed record LogitDefinition() : KernelDefinition("model")
    {
        public override bool ObeysIia => true;

        public override bool CanBeDivided => true;

        public override string Title(DataLayout layout) =>
            layout.Ranked ? "rank-ordered logit"
            : layout.Worst is not null ? "best-worst logit"
            : "logit";

        public override Kernel Bind(KernelContext context) =>
            context.Layout.Ranked
            && context.Sample.AllRanks.Max(context.Sample.Situations.Max(situation => situation.AlsoChosen.Length))
                is > 0
                    and var tied
                ? new TiedRankKernel(tied + 1)
                : new LogitKernel();
    }
}

namespace ChoiceAD
{
    public sealed partial record Model
    {
        private static readonly KernelDefinition DefaultKernel = new LogitDefinition();
    }
}
