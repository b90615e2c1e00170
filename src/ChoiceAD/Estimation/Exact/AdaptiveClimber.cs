namespace ChoiceAD.Estimation;

/// <summary>Where a climb on adaptive draws ended.</summary>
/// <param name="Optimiser">With the bounds that held.</param>
/// <param name="Objective">The likelihood on the climb's draws.</param>
/// <param name="Restriction">Its free parameters.</param>
/// <param name="State">The solver's last.</param>
internal sealed record Summit(Optimiser Optimiser, SumObjective Objective, Restriction Restriction, SolverState State)
{
    public Vector Values => Restriction.Expand(State.Point);

    /// <summary>Each person's log-likelihood and scores there.</summary>
    public CriterionValue Detail => Objective.Detail(State.Point);

    /// <summary>The estimate, diagnosed and with its covariances, given minus the Hessian there.</summary>
    public Estimate Conclude(Matrix information) =>
        Optimiser.Conclude(
            Objective,
            Restriction,
            State with
            {
                Information = information,
                Source = CurvatureSource.Hessian,
            }
        );
}

/// <summary>Climbs a likelihood on adaptive draws, and carries what one climb learnt to the next.</summary>
/// <param name="problems">The model and its people.</param>
/// <param name="optimiser">Its parameters.</param>
/// <param name="tolerance">How near is near enough, in standard errors.</param>
internal sealed class AdaptiveClimber(AdaptiveProblems problems, Optimiser optimiser, double tolerance)
{
    private const int MostSettlingRounds = 40;

    /// <summary>After about this many steps the parameters have left the nodes behind, and new ones pay.</summary>
    private const int StepsInSettlingRound = 12;

    /// <summary>The stream of all the settling rounds, so that a round's gain is not that of fresh noise.</summary>
    private const int SettlingStream = -1;

    private (Vector Values, Proposals Proposals)? adapted;

    /// <summary>Of all climbs so far.</summary>
    public int Iterations { get; private set; }

    /// <summary>The curvature that the next climb starts with.</summary>
    public Matrix? Information { get; set; }

    /// <summary>What the climbs hold at zero.</summary>
    public ZeroSpreads Zeros { get; } = new(optimiser);

    private int IterationsLeft => Math.Max(0, optimiser.MaxIterations - Iterations);

    public Proposals Adapt(Vector values)
    {
        if (adapted is not var (at, proposals) || !at.Equals(values))
        {
            adapted = null;
            adapted = (values, proposals = problems.Adapt(values));
        }
        return proposals;
    }

    /// <summary>
    /// A point near the maximum. The posteriors move with the parameters, so it adapts the draws, climbs a little, and
    /// adapts them again, until a round gains little.
    /// </summary>
    /// <param name="values">The start.</param>
    /// <param name="isEnough">Says of a settled point that it will do, with whatever small spreads it has.</param>
    public Vector Settle(Vector values, Func<Vector, bool>? isEnough = null)
    {
        // Noise alone gains up to a fifth for each parameter. In a large sample a last round is not worth its pass.
        var small = Math.Max(2 + 0.2 * optimiser.Free.Length, 0.02 * problems.Sample.TotalWeight);
        Proposals? proposals = null;
        Information = null;
        for (var round = 0; round < MostSettlingRounds && IterationsLeft > 0; round++)
        {
            proposals = proposals is null ? Adapt(values) : problems.Adapt(values, from: proposals);

            // A large sample has no room for the start's proposals beside the later ones.
            if (round > 0)
                adapted = null;
            using var problem = problems.Problem(
                proposals,
                problems.EffortFor(proposals, problems.FewDraws),
                SettlingStream
            );
            var loosely = Zeros.Loosely;
            var restriction = loosely.Around(values);
            var objective = new SumObjective(problem.Likelihood, restriction);
            var before = objective.Detail(restriction.Start).Value;
            var rough = loosely.Settings with
            {
                Tolerance = small / 10,
                Confirm = false,
                MaxIterations = Math.Min(StepsInSettlingRound, IterationsLeft),
            };
            var state = loosely.Climb("adapting the draws", objective, restriction, rough);
            Iterations += state.Iterations;
            if (state.Status == SolverStatus.Undefined)
                break;
            values = restriction.Expand(state.Point);
            Information = state.Information;
            if (state.Value - before > small)
                continue;
            if (isEnough?.Invoke(values) == true)
                break;
            if (Zeros.WithoutSmallComponents(values, objective.Detail(state.Point).Scores) is not { } reduced)
                break;
            (values, proposals, Information) = (reduced, null, null);
        }
        return Zeros.WithinBounds(values);
    }

    /// <summary>Climbs to the maximum on one stream of draws. The solver's own curvature finds the way.</summary>
    public Summit Climb(Vector start, double effort, int stream, int mostSteps, bool confirm = false)
    {
        var holding = Zeros.Holding;
        using var problem = problems.Problem(Adapt(start), effort, stream);
        var restriction = holding.Around(start);
        var objective = new SumObjective(problem.Likelihood, restriction);
        var settings = holding.Settings with
        {
            Tolerance = Math.Pow(tolerance, 2) / 10,
            Confirm = confirm,
            MaxIterations = Math.Min(mostSteps, IterationsLeft),
        };
        var draws = problem.Blocks.Sum(block => (double)block.Count * block.DrawCount) / problem.Sample.People.Length;
        var state = holding.Climb(
            $"{Text.Count(draws)} adaptive draws",
            objective,
            restriction,
            settings,
            Decoupled(settings)
        );
        Iterations += state.Iterations;
        Information = state.Status == SolverStatus.Undefined ? null : state.Information;

        // The blocks make their tensors again if a probe needs them, and a large sample has no room for two sets. So
        // the scores are taken before the problem is disposed of.
        if (state.Status != SolverStatus.Undefined)
            objective.Detail(state.Point);
        return new(holding, objective, restriction, state with { Iterations = Iterations });
    }

    /// <summary>
    /// A fit near an earlier one, such as a bootstrap's, with that one's effort and no check of its own.
    /// </summary>
    public Estimate Refit(Vector start, double effort)
    {
        var summit = Climb(Settle(start), effort, 1, int.MaxValue, confirm: true);
        return summit.Optimiser.Conclude(summit.Objective, summit.Restriction, summit.State);
    }

    /// <summary>The curvature without the held parameters' part, which need not be that of a maximum.</summary>
    private Matrix? Decoupled(SolverSettings settings)
    {
        bool IsHeld(int place) => settings.Lower[place] == settings.Upper[place];
        var size = optimiser.Free.Length;
        return Information is not { } known ? null : Matrix.Build.Dense(size, size, (row, column) => !IsHeld(row)
                && !IsHeld(column)
                    ? known[row, column]
                : row == column ? 1
                : 0);
    }
}
