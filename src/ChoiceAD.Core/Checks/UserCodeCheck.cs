namespace ChoiceAD.Core;

/// <summary>
/// Tries the user's own distributions and kernels on a few people before the fit, so that a fault is named after its
/// function.
/// </summary>
internal static class UserCodeCheck
{
    private const int People = 20;
    private const int Draws = 16;

    public static void Run(ChoiceFunction function, Observations sample, Vector start)
    {
        var own = function
            .Mixing.Randoms.Where(random =>
                random.WithParts.Any(part => part.Distribution.IsCoded || part.Formula is not null)
            )
            .ToList();
        if (own.Count == 0 && function.Outcomes.All(outcome => outcome.UserCode is null))
            return;

        var tensors = TensorFactory.Cpu;
        var few = Algebra.Range(Math.Min(People, sample.People.Length));
        var integrator = SequenceIntegrator.For(function, sample, Draws, UniformDraws.LatinHypercube(0));
        using var block = new ChoiceBlock(
            sample,
            few,
            function.HasCompactBlocks,
            integrator,
            tensors,
            keepsDraws: true
        );
        using var work = new TensorWork();
        PeopleAtNodes At(Tensor parameters) =>
            new(function, function.ClassParameters(parameters.expand(block.Count, -1), 0), block);
        void Check(string name, Func<PeopleAtNodes, Tensor> value)
        {
            var used = At(tensors.From(start));
            value(used);
            var indices = used
                .Tastes.ParameterNames.Select(stem => function.IndexOf(stem))
                .Where(index => !function.Parameters[index].IsFixed)
                .ToArray();
            string[] names = [.. indices.Select(index => function.Parameters[index].Name)];
            UserFunction.CheckDerivatives(name, names, start.Select(indices).ToArray(), moving =>
                value(At(tensors.From(start).scatter(0, tensors.Indices(indices), moving)))
            );
        }

        using var first = new ChoiceBlock(
            sample,
            [0],
            function.HasCompactBlocks,
            integrator,
            tensors,
            keepsDraws: true
        );
        DistributionCheck CheckOf(string name, Func<Tastes, Tensor> value) =>
            new(name, function.Parameters, start, copies =>
                value(
                    new PeopleAtNodes(
                        function,
                        function.ClassParameters(copies, 0),
                        copies.shape[0] == 1 ? first : block
                    ).Tastes
                )
            );

        foreach (var random in own)
        {
            var name = $"the distribution of '{random.Name}'";
            var check = CheckOf(name, tastes => tastes.Random(random.Name));
            var isDensity = random.WithParts.Any(part => part.Distribution.Density is not null);
            if (!isDensity)
                Check(name, people => people.Tastes.Random(random.Name));

            var indices = function.ParametersOf(new RandomValue(random.Name)).Select(stem => function.IndexOf(stem));
            foreach (var index in indices.Where(index => !function.Parameters[index].IsFixed))
            {
                if (isDensity)
                    check.RequireSmoothDensity(block.Count, index);
                else if (random.Distribution.IsCoded || random.WithParts.Any(part => CanJump(part.Formula)))
                    check.RequireNoJump(block.Count, index);
            }

            if (random.Distribution.IsCoded)
                check.RequireSeparatePeople(block.Count);
        }

        if (own.Any(random => random.Distribution.LogWeight is not null))
        {
            Check("the weights of the draws", people => people.Tastes.LogWeights()!);
            CheckOf("the weights of the draws", tastes => tastes.LogWeights()!).RequireSeparatePeople(block.Count);
        }

        foreach (var outcome in function.Outcomes.Skip(1).Where(outcome => outcome.UserCode is not null))
            Check(outcome.UserCode!, outcome.LogDensity);
        if (function.Kernel.UserCode is not { } kernel)
            return;

        if (function.Kernel.Violation(function.TastesAt(tensors.From(start))) is { } violation)
            throw new UserFunctionException(
                kernel,
                $"{violation} at the start values, so it is not a GEV model",
                "See the conditions in docs/models.md, and check the start values."
            );
        var normals = new RandomStream(0).NextNormals(block.Count * block.Situations * block.Slots * 8);
        var points = tensors.From(normals).reshape(block.Count, block.Situations, block.Slots, -1);
        Tensor LogProbabilities(Tensor utilities, PeopleAtNodes people) =>
            function.Kernel.LogProbabilities(utilities, people).clamp_min(-50);
        Check(kernel, people => LogProbabilities(points, people));
        UserFunction.CheckDerivatives(kernel, ["its argument"], [0], shift =>
            LogProbabilities(points * (1 + shift), At(tensors.From(start)))
        );
    }

    private static bool CanJump(Expr? formula) =>
        formula?.Descendants().Any(node => node is Call { IsComparison: true } or Call { Function.Name: "floor" })
        == true;
}
