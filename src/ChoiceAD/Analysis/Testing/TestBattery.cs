using ChoiceAD.Estimation;
using ChoiceAD.Specification;

namespace ChoiceAD.Analysis;

/// <summary>The specification tests of one fit. They share the fitted logit, which is found once.</summary>
internal sealed class TestBattery(EstimationJob job, Estimate estimate)
{
    // Fok and Paap's own floor.
    public const int Thin = 25;

    private LogitTests? logit;

    public static TestReport Run(FitResult result, EstimationJob job, TestOptions options)
    {
        if (!result.Model.Settings.IsLikelihood || result.Model.Settings.SampleAlternatives > 0)
            throw new ModelException(
                job.Place,
                "the tests start from a likelihood fit on whole choice sets",
                "Fit with the method 'likelihood', and without sample_alternatives."
            );
        var battery = new TestBattery(job, result.Outcome);
        var tests = new List<(Func<TestBattery, TestResult?> Again, TestResult Result)>();
        var skipped = new List<KeyValuePair<string, string>>();

        // A misspelt name is an error, not a reason to skip.
        ArtificialVariables.Named(job, options.Variables, "variables");
        foreach (
            var name in options.Drop.Concat(options.Pairs.Listed.SelectMany(pair => new[] { pair.First, pair.Second }))
        )
            job.Sample.Alternatives.Find(new(name, "the tests"));
        foreach (
            var name in options.Only.Count > 0
                ? options.Only.Distinct()
                : Enum.GetValues<TestName>().Except([TestName.McfaddenTrainTye])
        )
        {
            var (test, reason) = battery.Try(name, options);
            if (test is not null)
                tests.Add((other => other.Try(name, options with { Only = [name] }).Test, test));
            else if (options.Only.Count > 0)
                throw new ModelException(
                    $"the test {Spelling.Of(name)}",
                    reason.TrimEnd('.'),
                    "Run without naming a test to see those that apply."
                );
            else
                skipped.Add(new(Spelling.Of(name), reason));
        }

        foreach (var own in options.Only.Count == 0 ? result.Model.OwnTests : [])
        {
            var (test, reason) = battery.Try(own);
            if (test is not null)
                tests.Add((other => other.Try(own).Test, test));
            else
                skipped.Add(new(own.Name.Text, reason));
        }

        var counts = job.Sample.ChoiceCounts(person => person.Frequency);
        var thin = Algebra
            .Range(job.Sample.Alternatives.Known)
            .Where(position => counts[position] < Thin)
            .Select(position => job.Sample.Alternatives.Names[position])
            .ToList();
        string[] warnings =
            thin.Count == 0
                ? []
                :
                [
                    $"Thin categories: {Text.List(thin)} {(thin.Count == 1 ? "is" : "are")} chosen fewer "
                        + $"than {Thin} times, so chi-squared p-values may mislead.",
                ];
        return new(
            Limits.Between(options.Bootstrap, 0, Limits.Replications, "bootstrap") > 0
                ? battery.Bootstrapped(tests, options)
                : [.. tests.Select(each => each.Result)],
            skipped,
            [.. result.Warnings, .. warnings]
        );
    }

    /// <summary>
    /// For a simulated model, only the test that needs no more simulation: the likelihood ratio against the plain logit
    /// within it.
    /// </summary>
    public static TestReport Quick(FitResult result, EstimationJob job)
    {
        var function = job.Function;
        var tests = new List<TestResult>();
        if (
            function.Kernel.ObeysIia
            && function.Utilities.IsLinear
            && function.Classes.Count == 1
            && job.Sample.IsSimple
            && result.Model.Settings.IsLikelihood
            && result.FreeCount == function.Parameters.Length
            && function.Outcomes.Length == 1
            && function.Utilities.Terms.All(term => term.Simple is not null)
            && function.Mixing.Randoms.ToDictionary(
                random => random.Name,
                random => CoefficientFacts.Of(function, random.Name, result.Outcome.Values)
            )
                is var facts
            && facts.Values.All(each => each.HoldsFixedCoefficient)
        )
        {
            bool HasMean(Term term) =>
                !facts.TryGetValue(term.Simple!, out var own) || Math.Max(own.Shift, own.ShiftOfLog) >= 0;
            var means = function
                .Utilities.Terms.Where(HasMean)
                .Select(term => new Regressor(term.Name, term.Attribute));
            var plain = LinearLogit.Of(job, means) with { Offset = function.Utilities.Offset };
            var ratio = TestResult.ChiSquared(
                "no mixing",
                Math.Max(0, 2 * (result.LogLikelihood - plain.Fit().Criterion)),
                result.FreeCount - plain.Columns.Length,
                "tastes vary"
            );
            tests.Add(
                ratio with
                {
                    Meaning =
                        $"{ratio.Meaning} This is the likelihood ratio against the plain logit; its p-value "
                        + "is too large, since zero spreads lie on a boundary.",
                }
            );
        }

        List<KeyValuePair<string, string>> skipped =
        [
            new("extra-mixing", "it takes several times as long as the fit; add --all-tests, or run choicead test"),
        ];
        var battery = new TestBattery(job, result.Outcome);
        foreach (var own in result.Model.Settings.IsLikelihood ? result.Model.OwnTests : [])
        {
            var (test, reason) = battery.Try(own);
            tests.AddRange(test is null ? [] : [test]);
            skipped.AddRange(test is null ? [new(own.Name.Text, reason)] : []);
        }

        return new(tests, skipped, []);
    }

    /// <summary>A test of the user's own, or the reason why it cannot be had.</summary>
    public (TestResult? Test, string Reason) Try(Extension<ISpecificationTest> own)
    {
        var name = $"the test {own.Name.Text}";
        try
        {
            using var problem = new OpenProblem(job, estimate.Values, name);
            return (UserFunction.Run(name, () => "the estimates", () => own.Code.Run(problem) with { }), "");
        }
        catch (ModelException error)
        {
            return (null, $"{error.Cause}. {error.Remedy}");
        }
    }

    /// <summary>The test, or the reason why it cannot be had.</summary>
    public (TestResult? Test, string Reason) Try(TestName name, TestOptions options)
    {
        try
        {
            if (name == TestName.ExtraMixing)
                return job.Function.ObeysIia && options.Only.Count == 0
                    ? (null, "the model has no mixing yet; the test 'mixing' covers it")
                    : (ExtraMixing.Run(job, estimate, options), "");
            if (!job.Function.ObeysIia)
                return (null, "it tests a plain logit, and this model has mixing, classes or another kernel");
            var test = (logit ??= new(job, estimate)).Run(name, options) with { Name = Spelling.Of(name) };
            return (
                job.Sample.Situations.Any(situation => situation.Stage > 0)
                    ? test.Warn("Only first choices are used.")
                    : test,
                ""
            );
        }
        catch (NotApplicableException error)
        {
            return (null, error.Message);
        }
        catch (ChoiceException error)
            when (error is IdentificationException or LimitException or ModelException { Place: Gmm.Place })
        {
            return (null, $"{error.Cause}. {error.Remedy}");
        }
    }

    private TestResult[] Bootstrapped(
        List<(Func<TestBattery, TestResult?> Again, TestResult Result)> tests,
        TestOptions options
    )
    {
        if (!job.Sample.IsSimple || job.Sample.Situations.Any(situation => situation.Stage > 0))
            throw new ModelException(
                "bootstrap",
                "the parametric bootstrap needs first choices of independent people, without sampling weights",
                "Use the robust forms of the tests."
            );
        var statistics = job.Session.Replicate("bootstrap", options.Bootstrap, (index, session) =>
        {
            var made = job with { Session = session, Settings = job.Settings with { Starts = 1 } };
            made = made with
            {
                Sample = ChoiceSimulator.Resampled(
                    made,
                    estimate.Values,
                    (int)RandomStream.Hash(options.Seed, index, 8)
                ),
            };
            var battery = Resampling.Attempt(() => MaximumLikelihood.Run(made)) is { } refit
                ? new TestBattery(made with { Start = refit.Values }, refit)
                : null;
            return [.. tests.Select(test => (battery is null ? null : test.Again(battery))?.Statistic ?? double.NaN)];
        });
        return
        [
            .. tests.Select(
                (test, column) =>
                {
                    var usable = statistics.Select(row => row[column]).Where(double.IsFinite).ToList();
                    return (
                        test.Result with
                        {
                            BootstrapPValue =
                                usable.Count == 0
                                    ? double.NaN
                                    : (1.0 + usable.Count(value => value >= test.Result.Statistic))
                                        / (1 + usable.Count),
                        }
                    ).Warn(
                        usable.Count < statistics.Length
                            ?
                            [
                                $"{statistics.Length - usable.Count} of {statistics.Length} "
                                    + "bootstrap samples gave no statistic.",
                            ]
                            : Array.Empty<string>()
                    );
                }
            ),
        ];
    }
}
