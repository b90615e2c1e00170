using static TorchSharp.torch;

namespace ChoiceAD.Extensions;

/// <summary>The dogit of Gaudry and Dagenais (1979): some choices are made at random among what is on offer.</summary>
public sealed class Dogit : IKernel
{
    public Tensor Probabilities(KernelInputs choice)
    {
        var captivity = choice.Parameter("captivity", start: 0.05, lower: 0);
        var weights = choice.Logit(choice.Utilities) + captivity * choice.Available;
        return weights / weights.sum(dim: 2, keepdim: true);
    }
}
