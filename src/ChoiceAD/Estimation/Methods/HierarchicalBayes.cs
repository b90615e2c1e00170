using ChoiceAD.Runtime;

namespace ChoiceAD.Estimation;

/// <summary>
/// Hierarchical Bayes for mixed logit (Train 2009, chapter 12): Metropolis steps for each person's tastes and Gibbs
/// steps for the population. Those alone creep, since each pins the other, so a third step moves the parameters and
/// everyone's tastes together (Yu and Meng 2011). The parameters are those of the likelihood fit.
/// </summary>
internal sealed class HierarchicalBayes
{
    private const int MostKept = 1000;
    private const int UsualBudget = 120_000;
    private const double Disagreement = 1.2;

    private readonly EstimationJob job;
    private readonly NormalIndex index;
    private readonly PopulationSampler population;
    private readonly Estimate rough;
    private readonly int[] common;

    private HierarchicalBayes(EstimationJob job)
    {
        job.Require(NormalIndex.Suits(job.Function), NormalIndex.Needs);
        this.job = job;
        index = new(job.Function);
        job.Require(
            job.Sample.People.All(person => person.Weight == 1 && person.Cluster < 0),
            "data without weights or clusters"
        );
        rough = Preliminary.Fit(job);
        if (!rough.Converged)
            throw new ModelException(
                job.Place,
                "the likelihood has no clear maximum, so the posterior under flat priors may not exist",
                string.Join(' ', rough.Warnings)
            );
        population = new(job, index, Preliminary.AwayFromZero(job, rough.Values));
        common = [.. job.Optimiser.Free.Except(population.Scales.Select(each => each.Parameter))];
    }

    private int Size => index.Names.Length;

    private int People => job.Sample.People.Length;

    public static Estimate Run(EstimationJob job)
    {
        var method = new HierarchicalBayes(job);
        var settings = job.Settings;
        var budget =
            settings.MaxChainLength > 0 ? settings.MaxChainLength
            : settings.ChainLength == EstimationSettings.UsualChainLength ? UsualBudget
            : settings.ChainLength;
        for (var length = settings.ChainLength; ; )
        {
            var estimate = method.Run(length);
            var shortfall = estimate.Posterior!.Chains.Select(each => each.Shortfall).DefaultIfEmpty().Max();
            if (shortfall <= 1)
                return estimate;
            if (length >= budget)
                return estimate.Warn(ChainSummary.Unsettled(estimate.Posterior.Chains, length));

            // The shortfall is itself noisy, and a run that fell just short would be wasted.
            length = (int)Math.Min(budget, length * Math.Ceiling(Math.Max(2, 1.5 * shortfall)));
        }
    }

    private Estimate Run(int length)
    {
        var count = job.Function.Parameters.Length;
        var free = job.Optimiser.Free;
        var tail = 2 * People * Size;
        var chains = job.Session.Replicate($"chains of {Text.Count(length)}", job.Settings.Chains, (chain, session) =>
            Chain(chain, length, session)
        );
        var draws = Array.ConvertAll(chains, chain =>
            Matrix.Build.DenseOfRowMajor((chain.Length - tail) / count, count, chain[..^tail])
        );
        var summaries = free.Select(at =>
                ChainSummary.Of(
                    job.Function.Parameters[at].Name,
                    [.. draws.Select(chain => chain.Column(at).ToArray())]
                )
            )
            .ToArray();
        var all = draws.Aggregate((above, below) => above.Stack(below));
        var agreed = summaries.All(each => each.SplitRHat < Disagreement);
        var estimate = new Estimate(
            new Restriction(rough.Values, free).Expand(all.ColumnSums().Select(free) / all.RowCount),
            agreed ? Convergence.Converged : Convergence.IterationLimit,
            length,
            double.NaN
        )
        {
            Posterior = new(
                summaries,
                Individuals([.. Algebra.Range(tail).Select(at => chains.Average(chain => chain[^(tail - at)]))])
            ),

            SimulationError = SimulationError.Unknown with
            {
                Estimates = summaries.Select(each => 1 / Math.Sqrt(each.EffectiveSize)).DefaultIfEmpty().Max(),
            },
        };
        return !agreed
            ? estimate
            : (estimate with { Interior = free, Replicates = all }).With(
                Covariance.Posterior,
                Resampling.SampleCovariance(all.Columns(free))
            );
    }

    /// <summary>
    /// The kept draws of the parameters, then the means of each person's coefficients and of their squares.
    /// </summary>
    private double[] Chain(int chain, int length, Session session)
    {
        var random = new RandomStream(job.Settings.Seed, chain, 7);
        using var problem = (job with { Session = session }).IndependentProblem(1, 1);
        var errors = rough.Covariances[Covariance.Hessian].Diagonal().PointwiseSqrt();
        var state = population.Start(
            job.Optimiser.Around(
                rough.Values + 2 * errors.PointwiseMultiply(random.NextNormals(errors.Count))
            ).Template,
            random
        );
        Matrix Normals() => Matrix.Build.Dense(People, Size, (_, _) => random.NextNormal());
        var tastes = state.Means + Normals().Transform(state.Factor);
        var heights = Heights(problem, state.Values, tastes);
        var rules = Array.ConvertAll(job.Sample.People, _ => new Metropolis(Size));
        var commonRule = new Metropolis(common.Length + Size);
        var steps = JointSteps(problem, state, tastes);
        var kept = new List<double>();
        var sums = Matrix.Build.Dense(People, 2 * Size);
        var stride = (length - length / 3 - 1) / MostKept + 1;
        for (var step = 0; step < length; step++)
        {
            var warmingUp = step < length / 3;
            var candidates =
                tastes
                + Normals().Transform(state.Factor).MapIndexed((person, _, move) => move * rules[person].StepLength);
            var proposed = Heights(problem, state.Values, candidates);
            var gains = proposed - heights + state.LogDensities(candidates) - state.LogDensities(tastes);
            foreach (
                var person in Algebra
                    .Range(People)
                    .Where(person => rules[person].Accepts(gains[person], random, warmingUp))
            )
            {
                tastes.SetRow(person, candidates.Row(person));
                heights[person] = proposed[person];
            }

            steps = step == length / 12 || step == length / 6 ? JointSteps(problem, state, tastes) : steps;
            var move = commonRule.StepLength * (steps * random.NextNormals(steps.RowCount));
            var (moved, logPrior) = population.Stretch(
                state,
                new Restriction(state.Values, common).Expand(
                    state.Values.Select(common) + move.Select(Algebra.Range(common.Length))
                ),
                move.SubVector(common.Length, Size)
            );
            candidates = moved.Means + state.Standardise(tastes).Transform(moved.Factor);
            proposed = job.Optimiser.Around(moved.Values).Template.Equals(moved.Values)
                ? Heights(problem, moved.Values, candidates)
                : heights * double.NaN;
            if (commonRule.Accepts(proposed.Sum() - heights.Sum() + logPrior, random, warmingUp))
            {
                state = moved;
                tastes = candidates;
                heights = proposed;
            }

            state = population.Next(state, tastes, random);
            if (warmingUp || (length - 1 - step) % stride != 0)
                continue;
            kept.AddRange(state.Values);
            var coefficients = index.CoefficientsGiven(problem, tastes).Values(population.Standardised(state.Values));
            sums += coefficients.Append(coefficients.PointwiseMultiply(coefficients));
        }

        return [.. kept, .. (sums * state.Values.Count / kept.Count).ToColumnMajorArray()];
    }

    /// <summary>
    /// A root of the covariance of the joint step: in the parameters that are not scales, then in the log of each
    /// coefficient's spread.
    /// </summary>
    private Matrix JointSteps(Problem problem, PopulationState state, Matrix tastes)
    {
        var scores = index
            .LogLikelihoodGiven(problem, state.Standardise(tastes))
            .Differentiate(state.Values, Algebra.Range(state.Values.Count), hessian: false)
            .Scores;
        var stretches = Algebra
            .Range(Size)
            .Select(row =>
                population
                    .Scales.Where(each => each.Row == row)
                    .Select(each => scores.Column(each.Parameter) * state.Values[each.Parameter])
                    .Aggregate((sum, each) => sum + each)
            );
        var information = Algebra.Gram([
            .. common.Select(scores.Column).Concat(stretches).Select(column => column.ToArray()),
        ]);
        information.SetDiagonal(
            information
                .Diagonal()
                .MapIndexed(
                    (at, own) => at < common.Length ? Math.Max(1.001 * own, 1e-12) : own + 4,
                    MathNet.Numerics.LinearAlgebra.Zeros.Include
                )
        );
        return information.ScaledInverse().Cholesky().Factor;
    }

    // With mean 0 and factor I, a person's draws are their tastes.
    private Vector Heights(Problem problem, Vector values, Matrix tastes) =>
        index.LogLikelihoodGiven(problem, tastes).Values(population.Standardised(values)).Column(0);

    private Table Individuals(double[] moments) =>
        Algebra
            .Range(Size)
            .Aggregate(
                Table.Empty.WithText(
                    "person",
                    job.Sample.People.Select(person => job.Bound.Ids.PersonId(person.FirstCell))
                ),
                (table, row) =>
                {
                    var means = moments[(row * People)..((row + 1) * People)];
                    var squares = moments[((Size + row) * People)..((Size + row + 1) * People)];
                    return table
                        .WithNumbers($"mean:{index.Names[row]}", means)
                        .WithNumbers(
                            $"sd:{index.Names[row]}",
                            squares.Zip(means, (square, mean) => Math.Sqrt(Math.Max(0, square - mean * mean)))
                        );
                }
            );
}
