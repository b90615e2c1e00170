namespace ChoiceAD;

/// <summary>Warnings on a converged fit that only the choice model can give.</summary>
internal static class Advice
{
    public const string JumpRemedy =
        "Write a kink with min or max, a step with logistic, and types of people with [classes]; or fix the parameter at several values and compare the fits.";

    public static IEnumerable<string> After(EstimationJob job, Estimate estimate)
    {
        if (!estimate.Converged)
            yield break;
        var (function, settings) = (job.Function, job.Settings);
        if (
            function.IsSimulated
            && settings.IsLikelihood
            && settings.Sequence != Sequence.Quadrature
            && settings.Draws > 0
            && settings.Draws < Math.Max(50, Math.Sqrt(job.Sample.People.Length))
        )
        {
            yield return $"{settings.Draws} draws are few for {Text.Count(job.Sample.People.Length)} people, so simulated likelihood may be biased. Raise draws, or measure it with --simulation-check.";
        }

        if (settings.Sequence == Sequence.Halton && function.Dimensions.Length + function.Kernel.DrawDimensions > 10)
            yield return "Halton draws are correlated in more than 10 dimensions. Use sequence = \"sobol\".";
        if (!job.Sample.IsSimple && settings.Covariance is Covariance.Hessian or Covariance.Opg)
            yield return "With sampling weights or clusters, only robust and bootstrap errors are valid.";
        foreach (var jump in job.Bound.Scope.Jumps.ToList())
            yield return $"{jump.Place}: {JumpCause(jump)}. The fit is wrong unless the expression is continuous there. {JumpRemedy}";
        foreach (var warning in Kernel(job, estimate.Values))
            yield return warning;
    }

    public static string JumpCause(Entry parameter) =>
        $"'{parameter.Text}' stands in a comparison or a floor, whose jump has no derivative";

    private static List<string> Kernel(EstimationJob job, Vector values)
    {
        var (function, tensors, warnings) = (job.Function, TensorFactory.Cpu, new List<string>());
        using var scope = torch.NewDisposeScope();
        for (var index = 0; index < function.Classes.Count; index++)
        {
            var tastes = function.TastesAt(tensors.From(values), index);
            if (job.Bound.Model.Kernel is NestedDefinition nested)
            {
                var tree = new NestTree(nested, job.Bound.Scope, job.Sample.Alternatives);
                double Lambda(NestTree.Branch branch) => NestTree.Lambda(branch, tastes).ToValues()[0];
                foreach (var parent in tree.Branches)
                    warnings.AddRange(
                        parent
                            .Members.Where(member => member.Node >= tree.Leaves)
                            .Select(member => tree.Branches[member.Node - tree.Leaves])
                            .Where(child => child.Members.Count > 1 && Lambda(child) > Lambda(parent) + 1e-9)
                            .Select(child =>
                                $"The lambda of the nest '{child.Name.Text}' is {Text.Number(Lambda(child), 4)}, above {(parent == tree.Branches[^1] ? "1" : $"that of '{parent.Name.Text}'")}, so the model is not consistent with utility maximisation for all data."
                            )
                    );
            }

            var slots = job.Sample.Alternatives.Known;
            if (
                job.Bound.Model.Kernel is GevDefinition
                && ((GeneratingFunctionKernel)function.Kernel.Build(tastes)).Violation(
                    tensors.From(new RandomStream(0).NextNormals(40 * slots)).reshape(1, 1, slots, 40).exp()
                )
                    is { } violation
            )
                warnings.Add($"At the estimates {violation}, so the model is not consistent with utility maximisation.");
        }

        return [.. warnings.Distinct()];
    }
}
