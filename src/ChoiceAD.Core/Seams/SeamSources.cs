namespace ChoiceAD.Core;

/// <summary>Where a user's kernel or outcome gets its parameters [U, 1], its random coefficients [U, R] and its data.</summary>
internal sealed record SeamSources(
    Func<ParameterDeclaration, Tensor> Parameter,
    Func<string, Tensor> Random,
    Func<string, Tensor> Data
);

/// <summary>What a user's kernel or outcome asks for, found by running it once on made-up inputs.</summary>
internal sealed class SeamRequests
{
    // Odd sizes, so that a wrongly shaped result cannot pass by chance.
    public const int Units = 3;
    public const int Draws = 7;

    private readonly List<ParameterDeclaration> parameters = [];
    private readonly List<string> randoms = [];
    private readonly List<string> data = [];
    private readonly string owner;

    /// <param name="owner">What to call the user's code.</param>
    /// <param name="dataShape">That of a column.</param>
    /// <param name="run">Runs the code.</param>
    public SeamRequests(string owner, long[] dataShape, Action<SeamSources> run)
    {
        this.owner = owner;
        using var work = new TensorWork();
        static Tensor Noted<T>(List<T> list, T asked, double value, params long[] shape)
        {
            list.Add(asked);
            return TensorFactory.Cpu.Full(value, shape);
        }

        run(
            new(
                each => Noted(parameters, each, each.Start, Units, 1),
                name => Noted(randoms, name, 0.5, Units, Draws),
                expression => Noted(data, expression, 1, dataShape)
            )
        );
    }

    public IEnumerable<string> Data => data.Distinct();

    public void Declare(Tastes tastes)
    {
        parameters.ForEach(each => tastes.Parameter(each));
        randoms.ForEach(name => tastes.Random(name));
    }

    /// <summary>The sources of a real evaluation.</summary>
    public SeamSources From(Tastes tastes, Func<string, Tensor> read) =>
        new(tastes.Parameter, tastes.Random, expression =>
            data.Contains(expression)
                ? read(expression)
                : throw new UserFunctionException(
                    owner,
                    $"it asks for '{expression}' on some calls only",
                    "Ask for the same columns on every call."
                )
        );
}
