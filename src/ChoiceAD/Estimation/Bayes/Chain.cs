using ChoiceAD.Binding;

namespace ChoiceAD.Estimation;

/// <summary>One Markov chain on one thread. Each iteration moves every person, then the population, then all the parameters.</summary>
internal sealed class Chain : IDisposable
{
    /// <summary>The draws of a kernel that is itself simulated, and of what varies within a person. They stay fixed.</summary>
    public const int InnerDraws = 100;

    /// <summary>The shares of the warm-up at which the steps are shaped again. A chain moves fastest at first.</summary>
    private static readonly double[] Reshapings = [0.02, 0.05, 0.1, 0.16, 0.25, 0.4, 0.8];

    /// <summary>Second derivatives cost a pass for each dimension, so each shaping looks at only so many draws.</summary>
    private const int CurvaturesForEach = 3;

    /// <summary>A Hamiltonian step this short takes six leaps or more, which shows a posterior that is far from normal.</summary>
    private const double ShortStep = 0.25;

    private readonly EstimationJob job;
    private readonly PriorSet priors;
    private readonly Problem problem;
    private readonly PeopleGivenNormals people;
    private readonly PopulationStep? population;
    private readonly ParameterStep parameters;
    private readonly ScaleStep scales;
    private readonly RandomStream random;
    private readonly int[] free;
    private int iterations;

    /// <param name="job">The model and the people.</param>
    /// <param name="priors">The priors.</param>
    /// <param name="random">This chain's stream, for this stretch of it.</param>
    public Chain(EstimationJob job, PriorSet priors, RandomStream random)
    {
        this.job = job;
        this.priors = priors;
        this.random = random;
        var inner = job.Settings with
        {
            Sequence = Sequence.Sobol,
            Draws = job.Function.OwnDrawDimensions > 0 ? job.DrawsOr(InnerDraws) : 1,
            WithinDraws = job.Settings.WithinDraws > 0 ? job.Settings.WithinDraws : InnerDraws / 2,
            Antithetic = false,
        };
        problem = job.On(DrawSet.Of(job.Function, job.Sample, inner).Integrator);
        people = new(problem);
        free = job.Optimiser.Free;
        population = PopulationStep.For(job, priors);
        parameters = new(people, priors, free);
        scales = new(job.Function.Parameters, priors);
    }

    public ChainState State { get; private set; } = null!;

    public ChainTuning Tuning { get; private set; } = null!;

    public int Divergences => parameters.Divergences;

    /// <summary>Starts apart from the other chains, and tunes the steps on the way to the posterior.</summary>
    public void WarmUp(int length, Action<int> report)
    {
        var normals = new double[people.People * people.Dimensions];
        State = StateAt(priors.Start, normals);
        if (!double.IsFinite(State.Height))
            throw new UserFunctionException(
                job.Place,
                "the likelihood is not finite where the priors let the chains start",
                "Give starts under [parameters], or priors nearer to them."
            );

        Tuning = new(null!, null!, [.. Enumerable.Repeat(PersonStep.WidestAngle / 2, people.People)], [0.25]);
        var window = new List<ChainState> { State };
        Reshape(window);
        Disperse();
        for (var step = 1; step <= length; step++)
        {
            Iterate(gain: 1 / Math.Sqrt(1 + 0.5 * window.Count));
            window.Add(State);
            report(step);
            if (Reshapings.Any(share => step == (int)(share * length)))
                Reshape(window);
        }
    }

    public void Resume(Vector values, double[] normals, ChainTuning tuning)
    {
        State = StateAt(values, normals);
        Tuning = tuning;
    }

    public void Iterate(double gain = 0)
    {
        job.Session.Options.Cancellation.ThrowIfCancellationRequested();
        var state =
            people.Dimensions == 0
                ? State
                : PersonStep.Take(people, State, [.. State.Values.Select(free)], Tuning, random, gain);
        var (values, normals) = population?.Take(state.Values, state.Normals, random) ?? (state.Values, state.Normals);

        // The last step costs as much as the others together. Beside a conjugate step it pays best at every second turn.
        State =
            population is null || iterations++ % 2 == 0
                ? parameters.Take(values, normals, Tuning, random, gain)
                : StateAt(values, normals);
        if (Tuning.Length[0] < ShortStep)
            State = scales.Take(State, other => StateAt(other, State.Normals), random);
    }

    public double[] Coefficients(IReadOnlyList<Expr> coefficients) =>
        people.Coefficients(State.Values, State.Normals, coefficients);

    public void Dispose() => problem.Dispose();

    private ChainState StateAt(Vector values, double[] normals) =>
        new(values, normals, people.At(values, normals, inParameters: false));

    /// <summary>R-hat means something only if the chains start further apart than the posterior is wide.</summary>
    private void Disperse()
    {
        const double Spread = 2;
        var start = new Restriction(State.Values, free);
        var values = start.Expand(start.Start + Spread * (Tuning.Root * random.NextNormals(free.Length)));
        values = values.MapIndexed(
            (at, value) => value > priors.Lower[at] && value < priors.Upper[at] ? value : State.Values[at]
        );
        var normals = Tuning.Geometry.Times(Array.ConvertAll(State.Normals, _ => random.NextNormal()));
        Algebra.AddMultiple(1, Tuning.Geometry.Centres, normals);
        var tried = StateAt(values, normals);
        State = double.IsFinite(tried.Height + priors.Density.At(values).Value) ? tried : State;
    }

    /// <summary>Shapes the steps on the later half of some draws, and forgets them.</summary>
    private void Reshape(List<ChainState> window)
    {
        var recent = window[(window.Count / 2)..];
        double[] Mean(Func<ChainState, double[]> of)
        {
            var sum = new double[of(recent[0]).Length];
            recent.ForEach(state => Algebra.AddMultiple(1.0 / recent.Count, of(state), sum));
            return sum;
        }

        var samples = recent
            .Chunk((recent.Count - 1) / CurvaturesForEach + 1)
            .Select(run => run[^1])
            .Select(state => (people.CurvatureAt(state.Values, state.Normals), state.Normals));
        var origin = Mean(state => [.. state.Values.Select(free)]);
        var (geometry, information) = PersonGeometry.Of(
            [.. samples],
            origin,
            Mean(state => state.Normals),
            Mean(state => state.SlopesInNormals()),
            free,
            job.Sample.Weights
        );
        var ofPriors = -priors
            .Density.Function.Hessian(new Restriction(State.Values, free).Expand(Vector.Build.Dense(origin)))
            .Diagonal()
            .Select(free);
        var widths = priors.Widths.Select(free);
        information.SetDiagonal(
            Vector.Build.Dense(free.Length, at =>
                1.000001 * information[at, at] + double.MaxNumber(ofPriors[at], Math.Pow(widths[at], -2))
            )
        );
        Tuning = Tuning with { Geometry = geometry, Root = information.ScaledInverse().Cholesky().Factor };
        window.Clear();
    }
}
