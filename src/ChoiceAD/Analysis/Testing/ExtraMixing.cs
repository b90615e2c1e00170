using ChoiceAD.Binding;
using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>
/// McFadden and Train's (2000) Theorem 3: the score test for more mixing. It holds for panels and for any kernel.
/// </summary>
internal static class ExtraMixing
{
    private const int MostEnumerated = 30;
    private const int SimulatedSamples = 10;

    public static TestResult Run(EstimationJob job, Estimate estimate, TestOptions options)
    {
        var function = job.Function;
        var mixing = job.Function.Mixing;

        // More normal variance in a normal coefficient is what its own scale already measures.
        bool IsNormal(string name) =>
            mixing.Has(name)
            && CoefficientFacts.Of(function, name, estimate.Values) is { IsNormal: true } facts
            && facts.OwnSpreads.Intersect(estimate.Interior).Any();
        var suspects =
            options.Variables.Count > 0
                ? ArtificialVariables.Named(job, options.Variables, "variables")
                :
                [
                    .. function
                        .Utilities.Terms.Where(term => term.Simple is not null)
                        .Select(term => new Regressor(term.Name, term.Attribute)),
                ];
        var all = Algebra.Range(suspects.Length);
        var entries = all.Where(index => !IsNormal(suspects[index].Name)).Select(index => (index, index)).ToArray();
        var finding = "tastes vary more than the model allows";
        if (entries.Length == 0)
        {
            entries =
            [
                .. all.SelectMany(second => Algebra.Range(second).Select(first => (first, second)))
                    .Where(pair =>
                        !(
                            mixing.Correlated.Contains(suspects[pair.first].Name)
                            && mixing.Correlated.Contains(suspects[pair.second].Name)
                        )
                    ),
            ];
            finding = "the normal coefficients are correlated, which is the only mixing left to add";
        }

        if (entries.Length == 0)
            throw new NotApplicableException(
                "every variable already has a normal coefficient with all its covariances; name others as variables"
            );
        var robust = Statistic(job, estimate, suspects, entries, null, finding);
        var redundant = suspects
            .Where((_, index) => entries.All(entry => entry.Item1 != index && entry.Item2 != index))
            .Select(each => each.Name)
            .ToList();
        var modelled = job.Sample.IsSimple && job.Sample.Situations.All(situation => situation.Stage == 0);
        var outerProduct = robust with { Name = "outer-product form", Variables = [] };
        var test = modelled
            ? Statistic(job, estimate, suspects, entries, options.Seed, finding) with
            {
                Forms = [outerProduct],
            }
            : robust;
        return test with { Name = "extra-mixing", Redundant = [.. redundant, .. test.Redundant] };
    }

    /// <param name="job">The fitted model.</param>
    /// <param name="estimate">Its maximum.</param>
    /// <param name="suspects">The variables whose coefficients are shifted.</param>
    /// <param name="entries">The variances and covariances of the shifts that are tested.</param>
    /// <param name="seed">
    /// Null to take the scores' variance from the data; otherwise it is the model's, which holds the size better.
    /// </param>
    /// <param name="finding">What a rejection means.</param>
    public static TestResult Statistic(
        EstimationJob job,
        Estimate estimate,
        Regressor[] suspects,
        (int, int)[] entries,
        int? seed,
        string finding
    )
    {
        var shifted = job with
        {
            Function = job.Function.With(
                job.Function.Utilities.Plus(
                    Utilities.None with
                    {
                        Terms =
                        [
                            .. suspects.Select(
                                (each, index) =>
                                    new Term($"shift {index}", new ParameterValue($"shift {index}"), each.Value)
                            ),
                        ],
                    }
                ),
                [.. Algebra.Range(suspects.Length).Select(index => new Entry($"shift {index}", ""))]
            ),
        };
        var places = shifted.Function.Parameters.Index().ToDictionary(each => each.Item.Name, each => each.Index);
        var values = Vector.Build.Dense(places.Count);
        foreach (var (index, each) in job.Function.Parameters.Index())
            values[places[each.Name]] = estimate.Values[index];
        var own = Array.ConvertAll(estimate.Interior, index => places[job.Function.Parameters[index].Name]);
        var shifts = Array.ConvertAll(Algebra.Range(suspects.Length), index => places[$"shift {index}"]);

        // Each row holds the log-likelihood, the model's scores, and then the tested ones.
        Matrix Rows(Sample sample)
        {
            using var problem = (shifted with { Sample = sample }).ConditionalProblem(values);
            return TestScores
                .ExtraMixing(problem, own, [.. entries.Select(entry => (shifts[entry.Item1], shifts[entry.Item2]))])
                .Values(values);
        }

        var rows = Rows(job.Sample);
        var columns = Enumerable.Range(1, own.Length + entries.Length).ToArray();
        var total = rows.WeightedSums(job.Sample.Weights).Select(columns);
        var variance = (
            seed is { } given ? Information(job, estimate.Values, given, Rows) : job.Sample.People.VarianceOfSum(rows)
        ).Select(columns);
        var kept = Algebra.IndependentColumns(variance, 1e-8);
        var tested = Algebra.Range(kept.Length).Where(at => kept[at] >= own.Length).ToArray();
        if (tested.Length == 0)
            throw new NotApplicableException("the model's own parameters already span this mixing");
        var inverse = variance.Select(kept).ScaledInverse();
        var steps = (inverse * total.Select(kept)).Select(tested);
        string Name((int First, int Second) entry) =>
            entry.First == entry.Second
                ? suspects[entry.First].Name
                : $"{suspects[entry.First].Name}, {suspects[entry.Second].Name}";
        return TestResult.ChiSquared(
            "",
            steps * inverse.Select(tested).ScaledInverse() * steps,
            tested.Length,
            finding
        ) with
        {
            Variables =
            [
                .. tested.Select(
                    (at, index) =>
                        Quantity.Symmetric(
                            Name(entries[kept[at] - own.Length]),
                            steps[index],
                            Math.Sqrt(inverse[at, at])
                        )
                ),
            ],
            Redundant = [.. entries.Where((_, index) => !kept.Contains(own.Length + index)).Select(Name)],
        };
    }

    // The theorem's sum over alternatives. A panel has too many outcomes, so they are simulated.
    private static Matrix Information(EstimationJob job, Vector values, int seed, Func<Sample, Matrix> rowsOf)
    {
        var sample = job.Sample;
        if (sample.IsPanel || sample.Situations.Any(situation => situation.Cells.Length > MostEnumerated))
        {
            return Algebra
                    .Range(SimulatedSamples)
                    .Select(index =>
                        rowsOf(ChoiceSimulator.Resampled(job, values, (int)RandomStream.Hash(seed, index, 10)))
                            .WeightedGram(sample.Weights)
                    )
                    .Aggregate((sum, each) => sum + each) / SimulatedSamples;
        }

        var outcomes = sample with
        {
            People =
            [
                .. sample.People.SelectMany(person =>
                    person
                        .Situations[0]
                        .Cells.Select(cell =>
                            person with
                            {
                                Situations = [person.Situations[0] with { Chosen = cell }],
                            }
                        )
                ),
            ],
        };
        var rows = rowsOf(outcomes);
        return rows.WeightedGram([.. outcomes.People.Select((person, row) => person.Weight * Math.Exp(rows[row, 0]))]);
    }
}
