using ChoiceAD.Specification;

namespace ChoiceAD.Specification
{
    /// <summary>The kernel of a model that names no other.</summary>
    internal sealed record LogitDefinition() : KernelDefinition("model")
    {
        public override bool ObeysIia => true;

        public override string Title(DataLayout layout) =>
            layout.Ranked ? "rank-ordered logit"
            : layout.Worst is not null ? "best-worst logit"
            : "logit";

        public override Kernel Bind(KernelContext context) => new LogitKernel();
    }
}

namespace ChoiceAD
{
    public sealed partial record Model
    {
        private static readonly KernelDefinition DefaultKernel = new LogitDefinition();
    }
}
