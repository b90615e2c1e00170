namespace ChoiceAD;

/// <summary>
/// The sequential nested logit (McFadden's chapter, section 7): the lowest choices settle all that they identify, and each level above
/// settles what is left. That is the limit of a likelihood in which each level far outweighs the next, whose sandwich is the corrected covariance.
/// </summary>
internal static class SequentialNested
{
    // The lowest level's weight against the root's. Two levels then differ from the limit by this share of the gap to full information.
    private const double Dominance = 1e4;

    public static Estimate Run(EstimationJob job)
    {
        job.Require(job.Bound.Model.Kernel is NestedDefinition && !job.Function.IsMixed, "nests, without mixing");
        var tree = new NestTree((NestedDefinition)job.Bound.Model.Kernel, job.Bound.Scope, job.Sample.Alternatives);
        job.Require(!tree.Overlaps, "nests that do not overlap");
        var (heights, leaves) = (new int[tree.Leaves].ToList(), Algebra.Range(tree.Leaves).Select(leaf => new[] { leaf }).ToList());
        foreach (var branch in tree.Branches)
        {
            heights.Add(1 + branch.Members.Max(member => heights[member.Node]));
            leaves.Add([.. branch.Members.SelectMany(member => leaves[member.Node])]);
        }

        // [J, members of every nest]: the level's weight where an alternative's path takes that member.
        var edges = tree
            .Branches.SelectMany((branch, index) => branch.Members.Select(member => (member.Node, Height: heights[tree.Leaves + index])))
            .ToList();
        var paths = Matrix.Build.Dense(tree.Leaves, edges.Count, (leaf, edge) =>
            leaves[edges[edge].Node].Contains(leaf) ? Math.Pow(Dominance, (heights[^1] - edges[edge].Height) / (heights[^1] - 1.0)) : 0
        );
        using var problem = job.Problem();
        var criterion = problem.Criterion(
            (parameters, block) =>
            {
                var people = new Respondents(job.Function, parameters, block);
                var conditionals = torch.cat(((NestedKernel)people.Kernel).Ascend(people.Utilities(), block).Conditionals, 2).squeeze(3);
                return (
                    conditionals
                    * block.Cached("paths", () => block.Choices.flatten(0, 1).mm(block.Tensors.From(paths)).view(conditionals.shape))
                ).sum([1, 2]);
            }
        );
        var start = job.Optimiser.Approach("start values", problem.Likelihood, job.Start!, 0.01);
        return job.Optimiser.Maximise("sequential", criterion, start, tolerance: 1e-8).RobustOnly();
    }
}
