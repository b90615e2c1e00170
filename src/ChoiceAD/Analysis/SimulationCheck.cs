using ChoiceAD.Estimation;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>One parameter's debt to the draws.</summary>
/// <param name="Name">The parameter.</param>
/// <param name="Estimate">With the fit's draws.</param>
/// <param name="Corrected">Extrapolated to infinitely many draws.</param>
/// <param name="Noise">Its standard deviation over other sets of as many draws.</param>
/// <param name="StandardError">Its sampling error, for comparison.</param>
public sealed record SimulationEffect(
    string Name,
    double Estimate,
    double Corrected,
    double Noise,
    double StandardError
);

/// <summary>The simulation error of a simulated likelihood fit, measured with independent sets of draws.</summary>
public sealed class SimulationCheck : Printable
{
    private const int Sets = 8;
    private const int Factor = 4;

    private readonly int draws;

    internal SimulationCheck(FitResult result, EstimationJob job)
    {
        if (
            !job.Function.IsSimulated
            || !result.Model.Settings.IsLikelihood
            || result.Facts.Sequence == Sequence.Quadrature
            || job.OwnDraws is not null
        )
            throw new ModelException(
                "the simulation check",
                "it is for a likelihood fit on generated draws",
                "With quadrature or your own draws, fit again with more and compare."
            );
        var values = result.Outcome.Values;
        var inside = result.Outcome.Interior;
        var bread = result.Outcome.Covariances[Covariance.Hessian].Select(inside);
        draws = result.Facts.Draws;

        // One Newton step says where each other set of draws would have put the maximum.
        var randomised = job with
        {
            Settings = job.Settings with
            {
                Sequence = result.Facts.Sequence == Sequence.Halton ? Sequence.Sobol : result.Facts.Sequence,
            },
        };
        var proposals = job.IsAdaptive ? job.Adaptive.Adapt(values) : null;
        var others = Algebra
            .Range(Sets)
            .Select(set =>
            {
                using var problem = proposals is null
                    ? randomised.IndependentProblem(10 + set, draws)
                    : job.Adaptive.Problem(proposals, job.Effort!.Effort, 10 + set);
                var here = problem.Likelihood.Differentiate(values, inside, hessian: false);
                return (double[])[here.Value, .. bread * here.Gradient];
            });
        var spreads = Resampling.SampleCovariance(Matrix.Build.DenseOfRowArrays(others)).Diagonal().PointwiseSqrt();
        var finer = MaximumLikelihood.Run(
            job with
            {
                Settings = job.Settings with
                {
                    Draws = Math.Min(Limits.Draws, Factor * draws),
                    Starts = 1,
                    Method = Method.Likelihood,
                },
                Effort = job.Effort is { } effort ? new(Factor * effort.Effort, Factor * effort.Mean) : null,
            }
        );

        // A bias of order 1 / draws cancels from this combination (McFadden's lecture 1).
        double Extrapolate(double few, double many) =>
            finer.Converged ? (Factor * many - few) / (Factor - 1) : double.NaN;
        LogLikelihoodError = spreads[0];
        CorrectedLogLikelihood = Extrapolate(result.LogLikelihood, finer.Criterion);
        Parameters =
        [
            .. inside.Select(
                (index, at) =>
                    new SimulationEffect(
                        result.Names[index],
                        values[index],
                        Extrapolate(values[index], finer.Values[index]),
                        spreads[at + 1],
                        result.Parameters[index].StandardError
                    )
            ),
        ];
        var shaky = Parameters
            .Where(each =>
                !(Math.Max(each.Noise, Math.Abs(each.Corrected - each.Estimate)) < 0.25 * each.StandardError)
            )
            .Select(each => each.Name)
            .ToList();
        Warnings =
        [
            .. shaky.Count > 0
                ?
                [
                    $"Too few draws: simulation moves {Text.List(shaky)} by more than a "
                        + "quarter of a standard error. Use adaptive draws, or a smaller tolerance.",
                ]
                : Array.Empty<string>(),
            .. LogLikelihoodError > 1
                ?
                [
                    "Too few draws to compare models: the log-likelihood is uncertain by "
                        + $"{Text.Number(LogLikelihoodError, 2)}, enough to decide a likelihood ratio test.",
                ]
                : Array.Empty<string>(),
        ];
    }

    /// <summary>The log-likelihood's standard deviation over independent sets of draws.</summary>
    public double LogLikelihoodError { get; }

    /// <summary>The maximum, extrapolated from the fit's draws and four times as many.</summary>
    public double CorrectedLogLikelihood { get; }

    /// <summary>Each free parameter.</summary>
    public IReadOnlyList<SimulationEffect> Parameters { get; }

    internal override IEnumerable<Section> Sections() =>
        [
            Section.Facts(
                "Simulation check",
                ("Draws", $"{Text.Count(draws)} and {Text.Count(Factor * draws)}"),
                ("Log-likelihood's simulation error", Figure.Fixed(LogLikelihoodError, 3)),
                ("Corrected log-likelihood", Figure.Fixed(CorrectedLogLikelihood, 3))
            ),
            new(
                "Simulation error by parameter",
                ["Parameter", "Estimate", "Bias-corrected", "Simulation noise", "Std. error"],
                [
                    .. Parameters.Select(each =>
                        new object[] { each.Name, each.Estimate, each.Corrected, each.Noise, each.StandardError }
                    ),
                ]
            ),
        ];

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            ("logLikelihoodError", LogLikelihoodError),
            ("correctedLogLikelihood", CorrectedLogLikelihood),
            (
                "parameters",
                Parameters.Select(each =>
                    Json.Object(
                        ("name", each.Name),
                        ("estimate", each.Estimate),
                        ("corrected", each.Corrected),
                        ("noise", each.Noise),
                        ("standardError", each.StandardError)
                    )
                )
            ),
        ];
}
