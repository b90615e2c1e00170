namespace ChoiceAD;

/// <summary>Tries the user's own distributions and kernels on a few people before the fit, so that a fault is named after its function.</summary>
internal static class UserCodeCheck
{
    public static void Run(EstimationJob job, Vector start)
    {
        var function = job.Function;
        var own = function.Mixing.Randoms.Where(random => random.Distribution.IsCoded || random.Formula is not null).ToList();
        if (own.Count == 0 && function.Kernel.UserCode is null)
            return;
        var few = job.Sample with { People = job.Sample.People[..Math.Min(20, job.Sample.People.Length)] };
        using var block = new ChoiceBlock(
            few,
            Algebra.Range(few.People.Length),
            function.Kernel.IsLogit,
            new(function, few, new() { Draws = 16 }),
            TensorFactory.Cpu,
            keepsDraws: true
        );
        using var scope = torch.NewDisposeScope();
        Respondents At(Tensor parameters) => new(function, function.ClassParameters(parameters.expand(block.Count, -1), 0), block);
        void Check(string name, Func<Respondents, Tensor> value)
        {
            var used = At(TensorFactory.Cpu.From(start));
            value(used);
            var indices = used
                .Tastes.ParameterNames.Select(stem => function.IndexOf(stem))
                .Where(index => !function.Parameters[index].IsFixed)
                .ToArray();
            UserFunction.CheckDerivatives(
                name,
                [.. indices.Select(index => function.Parameters[index].Name)],
                start.Select(indices).ToArray(),
                moving => value(At(TensorFactory.Cpu.From(start).scatter(0, TensorFactory.Cpu.Indices(indices), moving)))
            );
        }

        foreach (var random in own)
            Check($"the distribution of '{random.Name}'", one => one.Tastes.Random(random.Name));
        if (own.Any(random => random.Distribution.LogWeight is not null))
            Check("the weights of the draws", one => one.Tastes.LogWeights()!);
        if (function.Kernel.UserCode is not { } kernel)
            return;
        var shape = new long[] { block.Count, block.Situations, block.Slots, 8 };
        var points = TensorFactory.Cpu.From(new RandomStream(0).NextNormals((int)shape.Aggregate((x, y) => x * y))).reshape(shape);
        if (At(TensorFactory.Cpu.From(start)).Kernel is GeneratingFunctionKernel gev && gev.Violation(points.exp()) is { } violation)
            throw new UserFunctionException(
                kernel,
                $"{violation} at the start values, so it is not a GEV model",
                "See the conditions in docs/models.md, and check the start values."
            );
        Check(kernel, one => one.Kernel.LogProbabilities(points, block).clamp_min(-50));
        UserFunction.CheckDerivatives(kernel, ["its argument"], [0], shift =>
            At(TensorFactory.Cpu.From(start)).Kernel.LogProbabilities(points * (1 + shift), block).clamp_min(-50)
        );
    }
}
