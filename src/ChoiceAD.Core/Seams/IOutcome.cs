namespace ChoiceAD;

/// <summary>
/// Something that is seen once for each person beside their choices, and that shares random coefficients with them. It must be
/// pure: it runs on several threads, and once on made-up inputs to find its parameters.
/// </summary>
public interface IOutcome
{
    /// <summary>[people, situations, draws], the log density of what was seen, given the draws.</summary>
    Tensor LogDensity(OutcomeInputs seen);
}

/// <summary>An outcome that is seen in each situation. Its columns are read from the row of the chosen alternative.</summary>
public interface IOutcomeOfSituation : IOutcome;

/// <summary>An outcome that can be simulated, as <c>simulate</c>, <c>trial</c> and studies need.</summary>
public interface IOutcomeWithSimulator : IOutcome
{
    /// <summary>The column that holds it.</summary>
    string Column { get; }

    /// <summary>[people, situations, draws], its value from a uniform for each person and situation.</summary>
    Tensor Simulate(OutcomeInputs seen, Tensor uniform);
}

/// <summary>
/// What an outcome may read. Every tensor has the dimensions [people, situations, draws], with a length of 1 where it does not
/// vary. An outcome of the person has one situation.
/// </summary>
public sealed class OutcomeInputs
{
    private readonly SeamSources sources;

    internal OutcomeInputs(SeamSources sources) => this.sources = sources;

    /// <summary>A column, a variable, or an expression of them. Where any that the outcome reads is missing, it is left out.</summary>
    public Tensor this[string expression] => sources.Data(expression);

    /// <summary>A parameter. Asking for it declares it.</summary>
    public Tensor Parameter(
        string name,
        double start = 0,
        double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity
    ) => sources.Parameter(new(name, start, ParameterRole.Kernel, lower, upper)).view(-1, 1, 1);

    /// <summary>A coefficient or latent variable that the model lists as random.</summary>
    public Tensor Random(string name) => sources.Random(name).unsqueeze(1);
}
