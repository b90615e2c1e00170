namespace ChoiceAD.Estimation;

/// <summary>
/// Indirect inference for a choice model, through an auxiliary logit. A simulated choice is smoothed into its
/// probabilities given the drawn tastes, which adds no bias.
/// </summary>
internal static class IndirectLogit
{
    public static Estimate Run(EstimationJob job)
    {
        job.RequireUnbiasedSimulator();
        job.Require(!job.Function.Kernel.HasOneIndex, "alternatives for its auxiliary logit");
        var logit = LinearLogit.Of(
            job,
            job.Settings.Variables.Count > 0
                ? ArtificialVariables.Named(job, job.Settings.Variables, job.Place)
                : ArtificialVariables.Talvitie(job)
        );

        using var problem = job.IndependentProblem(1, job.DrawsOr(SimulatedMoments.UsualDraws));
        using var other = job.IndependentProblem(3, job.DrawsOr(SimulatedMoments.UsualDraws));
        var products = Products(job, logit);
        var auxiliary = new AuxiliaryLogit(problem, logit.Columns, products);
        var means = products.Select(
            (_, index) => new ParameterDeclaration($"product {index + 1}", 0, ParameterRole.Coefficient)
        );
        var ofLogit = logit.AsJob().Optimiser;
        var method = new IndirectInference(
            job.Optimiser,
            new(job.Session, [.. ofLogit.Parameters, .. means], ofLogit.People, ofLogit.MaxIterations),
            auxiliary.Observed,
            auxiliary.Simulated
        )
        {
            SimulatedAt = auxiliary.SimulatedAt,
            Redrawn = new AuxiliaryLogit(other, logit.Columns, products).Simulated,
        };
        return method.Run(
            job.Settings.Distance,
            Preliminary.Values(job),
            Vector.Build.Dense([.. logit.Values, .. new double[products.Length]])
        );
    }

    /// <summary>
    /// One for each variance and covariance of a panel's tastes. Each choice alone says little about those, and nothing
    /// about how they last.
    /// </summary>
    private static (Expr First, Expr Second)[] Products(EstimationJob job, LinearLogit logit)
    {
        var sample = job.Sample;
        if (!sample.IsPanel || job.Settings.Variables.Count > 0)
            return [];

        var probabilities = (logit with { Values = logit.Fit().Values }).Probabilities();
        Expr Standardised(Term term)
        {
            var centred = ArtificialVariables.Centred(sample, sample.Numbers(term.Attribute), probabilities);
            var size = Math.Sqrt(
                sample.People.Average(person =>
                    Math.Pow(person.Situations.Sum(situation => centred[situation.Chosen]), 2)
                )
            );
            return new Computed(Array.ConvertAll(centred, value => value / size));
        }
        var random = job
            .Function.Utilities.Terms.Where(term => term.Coefficient is RandomValue)
            .Select(term => (Name: term.Simple!, Values: Standardised(term)))
            .ToList();
        return
        [
            .. random.SelectMany(
                (first, index) =>
                    random
                        .Take(index + 1)
                        .Where(second => ArtificialVariables.AreTied(job.Function.Mixing, first.Name, second.Name))
                        .Select(second => (first.Values, second.Values))
            ),
        ];
    }
}
