namespace ChoiceAD.Core;

/// <summary>What a kernel may read besides the utilities. U is units, T situations, J alternatives and R draws.</summary>
internal interface IKernelInputs
{
    /// <summary>[U, T, J, 1], true for alternatives on offer.</summary>
    Tensor Available { get; }

    /// <summary>[U, T], the chosen position.</summary>
    Tensor Chosen { get; }

    /// <summary>[U, T, 1], false for situations that only pad a block.</summary>
    Tensor Present { get; }

    /// <summary>[U, T, dimensions, R] uniforms for a kernel that is itself simulated.</summary>
    Tensor Uniforms(int dimensions);
}

/// <summary>Log probabilities given utilities [U, T, J, R]. Fitting, prediction and simulation share it, and any mixing goes over it.</summary>
internal abstract class Kernel
{
    /// <summary>Stands for log 0. It is finite so that masked cells have finite derivatives.</summary>
    public const double Excluded = -1e100;

    /// <summary>[U, T, J, R].</summary>
    public abstract Tensor LogProbabilities(Tensor utilities, IKernelInputs inputs);

    /// <summary>[U, T, J, R].</summary>
    public virtual Tensor Probabilities(Tensor utilities, IKernelInputs inputs) =>
        LogProbabilities(utilities, inputs).clamp_min(-300).exp();

    /// <summary>[U, R], the log probability of each unit's whole sequence of choices.</summary>
    public virtual Tensor LogLikelihood(Tensor utilities, IKernelInputs inputs) =>
        LogChosen(utilities, inputs).Where(inputs.Present, 0).SumOver(1);

    /// <summary>[U, T, R], the expected maximum utility up to a constant, or null where it has no closed form.</summary>
    public virtual Tensor? LogSums(Tensor utilities, IKernelInputs inputs) => null;

    /// <summary>[U, T, R].</summary>
    protected virtual Tensor LogChosen(Tensor utilities, IKernelInputs inputs) => Pick(LogProbabilities(utilities, inputs), inputs.Chosen);

    /// <summary>0 where a condition holds, and <see cref="Excluded"/> elsewhere.</summary>
    public static Tensor LogIndicator(Tensor holds) => TensorFactory.Beside(holds).Full(0).Where(holds, Excluded);

    /// <summary>From [U, T, J, R], the position that [U, T] names.</summary>
    public static Tensor Pick(Tensor byAlternative, Tensor positions) =>
        byAlternative.gather(2, positions.unsqueeze(2).unsqueeze(3).expand(-1, -1, 1, byAlternative.shape[3])).squeeze(2);
}
