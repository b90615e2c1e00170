namespace ChoiceAD.Estimation;

/// <summary>The binary estimators that need no iteration (McFadden's chapter, sections 3 and 5).</summary>
internal static class BinaryEstimators
{
    /// <summary>
    /// Berkson's minimum chi-square: weighted least squares of F⁻¹((s + ½) / (m + 1)), with weights from a first pass.
    /// </summary>
    public static Estimate Berkson(EstimationJob job)
    {
        job.Require(job.Bound.Model.Layout.Trials is not null, "grouped data: give trials under [data]");
        var (attributes, offset) = Design(job);
        var people = job.Sample.People;
        var free = job.Optimiser.Free;
        var groups = people
            .GroupBy(person => person.FirstCell)
            .Select(group =>
                (
                    Cell: group.Key,
                    Trials: group.Sum(person => person.Frequency),
                    Share: (group.Sum(person => person.Frequency * Outcome(job, person.Situations[0])) + 0.5)
                        / (group.Sum(person => person.Frequency) + 1),
                    group.First().SamplingWeight
                )
            )
            .ToList();
        var x = Matrix.Build.Dense(groups.Count, free.Length, (group, column) =>
            attributes[column][groups[group].Cell]
        );
        var shift = Vector.Build.Dense([.. groups.Select(group => offset[group.Cell])]);
        var observed = Inverse(job, Vector.Build.Dense([.. groups.Select(group => group.Share)]));
        var coefficients = Vector.Build.Dense(0);
        var bread = Matrix.Build.Dense(0, 0);
        var weights = Array.Empty<double>();
        var atObserved = Cdf(job, observed);
        for (var pass = 0; pass < 2; pass++)
        {
            // A fitted index outside a bounded link's range has no variance, so the observed one stands in.
            var fitted = pass == 0 ? atObserved : Cdf(job, x * coefficients + shift);
            var usable = fitted.Select(
                (each, at) => each is { Value: > 1e-9 and < 1 - 1e-9, Density: > 0 } ? each : atObserved[at]
            );
            weights =
            [
                .. groups.Zip(usable, (group, each) =>
                    group.SamplingWeight * group.Trials * each.Density * each.Density / (each.Value * (1 - each.Value))
                ),
            ];
            bread = x.WeightedGram(weights).ScaledInverse();
            coefficients =
                bread * x.TransposeThisAndMultiply((observed - shift).PointwiseMultiply(Vector.Build.Dense(weights)));
        }

        var statistic = (observed - shift - x * coefficients).PointwisePower(2).DotProduct(Vector.Build.Dense(weights));
        var place = groups.Index().ToDictionary(each => each.Item.Cell, each => each.Index);
        Vector Equation(int at, int outcome) =>
            x.Row(at)
            * (
                weights[at]
                / (groups[at].SamplingWeight * groups[at].Trials * atObserved[at].Density)
                * (outcome - groups[at].Share)
            );
        var equations = Matrix.Build.DenseOfRowVectors(
            people.Select(person => Equation(place[person.FirstCell], Outcome(job, person.Situations[0])))
        );
        var estimate = new Estimate(
            job.Optimiser.Around(job.Start!).Expand(coefficients),
            Convergence.Converged,
            2,
            -statistic / 2
        )
            .WithSandwich(people, free, equations, bread)
            .With(Covariance.Hessian, bread) with
        {
            Test =
                groups.Count > free.Length && job.Sample.IsSimple
                    ? TestResult.ChiSquared(
                        "minimum chi-square",
                        statistic,
                        groups.Count - free.Length,
                        "the groups' shares depart from the model"
                    )
                    : null,
        };
        return groups.All(group => group.Trials >= 10)
            ? estimate
            : estimate.Warn(
                "Some groups have fewer than 10 trials, which biases minimum "
                    + "chi-square. Prefer the method 'likelihood'."
            );
    }

    /// <summary>
    /// β = Ω⁻¹ (μ₁ - μ₀) and α = log(n₁ / n₀) - ½ (μ₁ + μ₀)' β. Its derivative in each person's weight is that person's
    /// influence.
    /// </summary>
    public static Estimate Discriminant(EstimationJob job)
    {
        var function = job.Function;
        var people = job.Sample.People;
        var (attributes, offset) = Design(job);
        var constant = function.IndexOf("constant");
        job.Require(
            function.Kernel is IHasLink { IsLinearInLogOdds: true }
                && constant >= 0
                && attributes.Length == function.Parameters.Length
                && attributes.Length > 1
                && offset.All(value => value == 0),
            "a binary logit with a constant, some variables and no fixed parameter"
        );
        var rows = people
            .SelectMany((person, unit) => person.Situations.Select(situation => (Unit: unit, Situation: situation)))
            .ToList();
        var slopes = attributes.Where((_, index) => index != constant).ToList();
        var variables = Matrix.Build.Dense(rows.Count, slopes.Count, (row, column) =>
            slopes[column][rows[row].Situation.Cells[0]]
        );
        double[] outcomes = [.. rows.Select(row => (double)Outcome(job, row.Situation))];
        var estimator = BinaryFormulas.Discriminant(
            variables,
            outcomes,
            [.. rows.Select(row => row.Unit)],
            constant,
            job.Place
        );
        var weights = Vector.Build.Dense(job.Sample.Weights);
        return new Estimate(estimator.Value(weights), Convergence.Converged, 0, double.NaN)
            .WithSandwich(
                people,
                job.Optimiser.Free,
                estimator.Jacobian(weights).Transpose(),
                Matrix.Build.DenseIdentity(attributes.Length)
            )
            .Warn(
                "The discriminant estimator is consistent only if the variables are "
                    + "normal, with one covariance, given each outcome."
            );
    }

    private static int Outcome(EstimationJob job, Situation situation) =>
        job.Sample.Cells.Alternatives[situation.Chosen];

    private static (double[][] Attributes, double[] Offset) Design(EstimationJob job)
    {
        var function = job.Function;
        job.Require(
            function.Kernel is IHasLink
                && function.Utilities.IsLinear
                && function.Mixing.Randoms.IsEmpty
                && !function.IsMixed
                && function.Parameters.All(each =>
                    each.Role != ParameterRole.Kernel
                    && (each.IsFixed || (double.IsInfinity(each.Lower) && double.IsInfinity(each.Upper)))
                ),
            "a binary model with a linear index, and no mixing, bounds or parameters in its link"
        );
        var linear = LinearLogit.At(
            job,
            new(job.Start!, Convergence.Converged, 0, 0) { Interior = job.Optimiser.Free }
        );
        return (
            [.. linear.Columns.Select(column => job.Sample.Cells.Numbers(column.Value))],
            job.Sample.Cells.Numbers(linear.Offset)
        );
    }

    private static (double Value, double Density)[] Cdf(EstimationJob job, Vector indices) =>
        BinaryFormulas.Link(job.Function, (IHasLink)job.Function.Kernel, job.Start!, indices);

    private static Vector Inverse(EstimationJob job, Vector shares)
    {
        var indices = Vector.Build.Dense(shares.Count);
        for (var step = 1e6; step > 1e-14; step /= 2)
            indices += Vector.Build.Dense([
                .. Cdf(job, indices).Select((each, at) => each.Value < shares[at] ? step : -step),
            ]);
        return indices;
    }
}
