namespace ChoiceAD.Estimation;

/// <summary>
/// Start values from the same model without mixing, classes or nests, so the user need give none and units do not
/// matter.
/// </summary>
internal static class StartValues
{
    /// <summary>The job with a start, and with distributions whose own default starts reflect the plain fit.</summary>
    public static (EstimationJob Job, IReadOnlyList<string> Warnings) Find(EstimationJob job)
    {
        if (job.Start is not null)
            return (job, []);
        var function = job.Function;
        var start = KernelStart(job, function);
        var warnings = new List<string>();
        if (function.IsMixed || !function.Mixing.Randoms.IsEmpty || function.Kernel.StartKernel != function.Kernel)
        {
            var plain = Plain(job);
            var factor = function.Utilities.IsLinear ? function.Kernel.StartFactor : 1;
            var guesses = function.Mixing.Randoms.ToDictionary(
                random => random.Name,
                random =>
                    function.Mixing.Guesses.GetValueOrDefault(random.Name)
                    ?? Guess(job, random.Name, factor * plain.GetValueOrDefault(random.Name))
            );
            function = function.With(function.Mixing with { Guesses = guesses });
            start = Vector.Build.Dense([
                .. function.Parameters.Select(each =>
                    each.IsFixed
                    || each.Role is not (ParameterRole.Coefficient or ParameterRole.Kernel)
                    || !plain.TryGetValue(each.Stem, out var value)
                        ? each.Start
                    : each.Role == ParameterRole.Kernel ? value
                    : factor * value
                ),
            ]);
            warnings.AddRange(
                function
                    .Mixing.Randoms.Where(random =>
                        random.Distribution.OneSigned
                        && guesses[random.Name].Estimate * (random.Distribution.IsNegated ? -1 : 1) < 0
                    )
                    .Select(random =>
                        $"The data contradict the sign of '{random.Name}': its distribution is "
                        + $"{(random.Distribution.IsNegated ? "negative" : "positive")}, but without mixing "
                        + $"its estimate is {Text.Number(guesses[random.Name].Estimate, 3)}. "
                        + $"Did you mean \"{(random.Distribution.IsNegated ? "" : "-")}{random.Distribution.Name}\"?"
                    )
            );
        }
        else
        {
            start = ImpliedStart.Find(job, start);
        }

        job = job with { Function = function };
        UserCodeCheck.Run(function, job.Sample, start);
        return (job with { Start = Better(job, start) }, warnings);
    }

    // The user's starts replace the plain fit's where they do better; a declared 0 is often only a placeholder.
    private static Vector Better(EstimationJob job, Vector found)
    {
        var warm = job.Bound.Model.WarmStart;
        var given = Vector.Build.Dense([
            .. job.Function.Parameters.Select(
                (each, index) =>
                    !each.IsFixed && warm.TryGetValue(each.Name, out var value) ? value
                    : each.HasUserStart ? each.Start
                    : found[index]
            ),
        ]);
        if (given.Equals(found) || !warm.IsEmpty || job.Settings.MaxIterations == 0)
            return given;
        using var problem = job.Problem(
            job.Settings.Sequence == Sequence.Quadrature || job.Bound.Model.OwnDraws is not null ? 0 : 20
        );
        return problem.Likelihood.Total(given)[0] >= problem.Likelihood.Total(found)[0] ? given : found;
    }

    private static Dictionary<string, double> Plain(EstimationJob job)
    {
        var function = job.Function;
        // A coefficient with no location of its own, such as a random scale, is held at its median unless it stands
        // alone.
        var medians = new Dictionary<string, Expr>();
        foreach (var random in function.Mixing.Randoms)
        {
            var free = function.IndexOf(random.Name) is >= 0 and var index
                ? !function.Parameters[index].IsFixed
                : random.Distribution != Distribution.ErrorComponent
                    && function.Utilities.Terms.Any(term => term.Simple == random.Name);

            // A latent variable is held at 0, which leaves its coefficients at their starts and its mean to the
            // constants.
            medians[random.Name] =
                function.Mixing.Guesses.ContainsKey(random.Name) ? Expr.Zero
                : free ? new ParameterValue(random.Name)
                : new Constant(FirstMedian(job, random.Name));
        }

        Expr Replace(Expr node) =>
            node is RandomValue random ? medians[random.Name]
            : node is Call { IsData: false } call ? new Call(call.Function, [.. call.Children.Select(Replace)])
            : node;
        var utilities = function.Utilities with
        {
            Terms = [.. function.Utilities.Terms.Select(term => term with { Coefficient = Replace(term.Coefficient) })],
            Remainder = Replace(function.Utilities.Remainder),
        };
        var names = utilities
            .Terms.Select(term => term.Coefficient)
            .Append(utilities.Remainder)
            .SelectMany(each => each.Descendants())
            .OfType<ParameterValue>()
            .Select(each => each.Name)
            .Concat(function.Kernel.Coefficients)
            .ToHashSet();
        if (names.Count == 0)
            return [];
        var kernel = function.Kernel.StartKernel;
        var ofKernel = function.KernelParameters();
        var plain = new ChoiceFunction(
            utilities,
            MixingPlan.None,
            kernel,
            ClassPlan.Single,
            [
                .. function.Settings.Where(setting =>
                    !medians.ContainsKey(setting.Name.Text)
                    && (
                        names.Contains(setting.Name.Text)
                        || (
                            kernel == function.Kernel
                            && ofKernel.Contains(setting.Name.Text)
                            && function.Parameters.Any(each =>
                                each.Name == setting.Name.Text && each.Role == ParameterRole.Kernel
                            )
                        )
                    )
                ),
            ]
        );
        var inner = job with { Function = plain, Reached = null };
        using var problem = inner.Problem();
        var values = inner.Optimiser.Approach(
            "start values",
            problem.Likelihood,
            ImpliedStart.Find(inner, KernelStart(job, plain)),
            1e-3,
            60
        );
        return plain.Parameters.Index().ToDictionary(each => each.Item.Name, each => values[each.Index]);
    }

    /// <summary>A coefficient's median at the start values, for the first person of any rank.</summary>
    private static double FirstMedian(EstimationJob job, string name)
    {
        var first = job.Sample.People[0];
        var median = job.Function.MedianAtStart(name, job.Sample, first.FirstCell);
        return job.Sample.AllRanks.Gather([first.Index, median]).MinBy(theirs => theirs[0])![1];
    }

    // A spread of half a unit of utility between typical alternatives.
    private static Guess Guess(EstimationJob job, string name, double estimate)
    {
        var variation = job.Function.Utilities.Terms.FirstOrDefault(term => term.Simple == name) is { } alone
            ? job.Function.Variation(job.Sample, alone.Attribute)
            : [];
        var allRanks = job.Sample.AllRanks;
        var size = Math.Sqrt(
            allRanks.Sum(Algebra.Dot(variation, variation)) / Math.Max(1, allRanks.Sum(variation.Length))
        );
        return new(
            estimate,
            size > 0 ? 0.5 / size
                : estimate != 0 ? 0.3 * Math.Abs(estimate)
                : 0.3
        );
    }

    private static Vector KernelStart(EstimationJob job, ChoiceFunction function)
    {
        var start = function.Starts;
        if (function.IndexOf("constant") is >= 0 and var index && !function.Parameters[index].HasUserStart)
            start[index] = function.Kernel.ConstantStart(job.Sample) ?? start[index];
        return start;
    }
}
