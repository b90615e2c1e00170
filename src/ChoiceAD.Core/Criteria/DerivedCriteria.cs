namespace ChoiceAD.Core;

/// <summary>
/// The criteria that the lectures' estimators build from others. They serve the choice models and a user's own
/// functions alike.
/// </summary>
internal static class DerivedCriteria
{
    /// <summary>The log-likelihood, from a log joint [U, R] whose exponentials add up to it.</summary>
    public static Criterion Marginal(this Criterion logJoint) => logJoint.Then(joint => joint.logsumexp(1));

    /// <summary>The log-likelihood, from logs [U, R] whose exponentials average to it.</summary>
    public static Criterion LogOfMean(this Criterion logTerms) => logTerms.Then(terms => terms.LogMeanExp());

    /// <summary>The log joint, from logs [U, R] whose exponentials average to the likelihood.</summary>
    public static Criterion EquallyWeighted(this Criterion logTerms) =>
        logTerms.Then(terms => terms - Math.Log(terms.shape[1]));

    /// <summary>The EM function (McFadden's lecture 2), with the posterior held at these values.</summary>
    public static Criterion ExpectedAt(this Criterion logJoint, Vector current) =>
        logJoint.Zip(logJoint, (parameters, joint, _) =>
        {
            var posterior = joint(logJoint.Tensors.From(current).expand(parameters.shape)).softmax(1);
            return ChoiceCriteria.ExpectedLogJoint(joint(parameters), posterior);
        });

    /// <summary>
    /// The simulated score ∇f / f (lecture 2), given log f simulated twice with independent draws, on the same blocks.
    /// </summary>
    public static Criterion ScoreRatio(this Criterion numerator, Criterion denominator, int[] free) =>
        numerator.Zip(denominator, (parameters, above, below) =>
        {
            var (logLikelihood, slopes) = Autograd.ValueAndScores(above, parameters);
            return slopes.index_select(1, numerator.Tensors.Indices(free))
                * (logLikelihood - below(parameters)).exp().unsqueeze(1);
        });

    /// <summary>
    /// Indirect inference's moments: the auxiliary score on simulated data, less each unit's score on the real data.
    /// </summary>
    /// <param name="simulated">
    /// The auxiliary log-likelihood of data simulated at θ, a function of θ followed by ψ.
    /// </param>
    /// <param name="fitted">ψ on the real data.</param>
    /// <param name="free">The elements of ψ that were estimated.</param>
    /// <param name="realScores">
    /// They sum to zero; subtracting them leaves each unit's share of the sampling and simulation noise.
    /// </param>
    public static Criterion AuxiliaryGaps(this Criterion simulated, Vector fitted, int[] free, Matrix realScores) =>
        simulated.With(realScores, (parameters, contributions, real) =>
        {
            var psi = Autograd.Variable(simulated.Tensors.From(fitted).expand(parameters.shape[0], -1));
            var scores = Autograd.PullSum(
                contributions(torch.cat([parameters, psi], 1)),
                psi,
                parameters.requires_grad
            );
            return scores.index_select(1, simulated.Tensors.Indices(free)) - real;
        });

    /// <summary>
    /// MASS's instruments W = ∇ log(P(observed) / P(sibling)) / P(parent) (lecture 3, equation 19),
    /// [units, depth · free].
    /// </summary>
    /// <param name="nodes">
    /// The log probabilities [U, 2 · depth] of the observed nodes and then of their siblings.
    /// </param>
    /// <param name="values">The parameters.</param>
    /// <param name="free">Those that are estimated.</param>
    public static Matrix TreeInstruments(this Criterion nodes, Vector values, int[] free) =>
        nodes
            .Zip(nodes, (parameters, logs, _) =>
            {
                // An empty sibling has no slope and no probability.
                var at = Autograd.Variable(parameters);
                var halves = logs(at).chunk(2, 1);
                var parent = halves[0].logaddexp(halves[1]).detach().clamp_min(-600);
                return (Autograd.UnitSlopes(halves[0] - halves[1], at, free) * (-parent).exp().unsqueeze(2)).flatten(1);
            })
            .Values(values);

    /// <summary>MASS's moments (equation 18): each sibling's probability times its instruments.</summary>
    public static Criterion TreeMoments(this Criterion nodes, Matrix instruments) =>
        nodes.With(instruments, (parameters, logs, rows) =>
        {
            var siblings = logs(parameters).chunk(2, 1)[1].exp();
            return siblings.unsqueeze(1).bmm(rows.view(rows.shape[0], siblings.shape[1], -1)).squeeze(1);
        });

    /// <summary>
    /// A criterion with the same slopes as B S a, where S is the variance of some moments. S is a sum of products, and
    /// each factor moves in turn while the other is held.
    /// </summary>
    /// <param name="moments">[U, Q].</param>
    /// <param name="partners">The held factors, one row for each unit.</param>
    /// <param name="right">a.</param>
    /// <param name="left">B.</param>
    public static Criterion VarianceAlong(this Criterion moments, Matrix partners, Vector right, Matrix left) =>
        moments.With(partners, (parameters, of, held) =>
        {
            var moving = of(parameters);
            var along = moments.Tensors.From(right).view(-1, 1);
            return (moving * held.mm(along) + held * moving.mm(along)).mm(moments.Tensors.From(left).t());
        });

    /// <summary>Linear combinations of some moments, one for each row of a matrix.</summary>
    public static Criterion Combined(this Criterion moments, Matrix rows) =>
        moments.Then(each => each.mm(moments.Tensors.From(rows).t()));

    /// <summary>From MASS's nodes, the simulated log probability of the finest one observed.</summary>
    public static Criterion FinestNode(this Criterion nodes) => nodes.Then(each => each.chunk(2, 1)[0].amin([1]));

    /// <summary>MASS's nodes down to this depth, for a kernel with paths.</summary>
    public static Criterion PathNodes(this ChoiceProblem problem, IHasPaths kernel, int depth) =>
        problem.Criterion((parameters, block) => kernel.PathNodes(new(problem.Model, parameters, block), depth));

    /// <summary>The likelihood whose maximum is the sequential estimate.</summary>
    public static Criterion LevelByLevel(this ChoiceProblem problem, IHasLevels kernel, double dominance) =>
        problem.Criterion((parameters, block) => kernel.LevelByLevel(new(problem.Model, parameters, block), dominance));
}
