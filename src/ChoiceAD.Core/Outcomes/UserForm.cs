namespace ChoiceAD.Core;

/// <summary>A user's function, checked and put in the form that an estimator takes.</summary>
/// <param name="Name">What to call it.</param>
/// <param name="Function">The form.</param>
internal sealed record UserForm(string Name, Func<CriterionInputs, Tensor> Function)
{
    /// <summary>[U].</summary>
    public static UserForm LogLikelihood(Func<CriterionInputs, Tensor> function) =>
        new("the log-likelihood", inputs => inputs.Call(function, "[people] or [people, 1]", 1).squeeze(1));

    /// <summary>[U, Q].</summary>
    public static UserForm Moments(Func<CriterionInputs, Tensor> function) =>
        new("the moments", inputs => inputs.Call(function, "[people, moments]"));

    /// <summary>[U, R].</summary>
    public static UserForm ByDraw(string name, Func<CriterionInputs, Tensor> function) =>
        new(name, inputs => inputs.Call(function, "[people, draws]"));

    /// <summary>[U], the mean over the outcome's draws.</summary>
    public static UserForm Auxiliary(Func<CriterionInputs, Tensor> function) =>
        new("the auxiliary model", inputs => inputs.Call(function, "the outcome's shape").mean([1]));

    /// <summary>
    /// [U, 2 · depth], the log probabilities of the intervals that hold each outcome, and then of their siblings.
    /// </summary>
    public static UserForm TreeNodes(
        string outcome,
        PartitionTree tree,
        int level,
        Func<CriterionInputs, Tensor, Tensor, Tensor> probability
    ) => new("the probability", inputs =>
        {
            var paths = Array.ConvertAll(inputs[outcome].ToValues(), value => tree.Path(value, level));
            Tensor ByPerson(IEnumerable<double> values) => inputs.Block.Tensors.From([.. values], paths.Length, 1);
            Tensor Node(int step, bool sibling)
            {
                var intervals = Array.ConvertAll(paths, path => step >= path.Count ? path[^1].Observed
                    : sibling ? path[step].Sibling
                    : path[step].Observed);
                var lower = ByPerson(intervals.Select(each => each.Lower));
                var upper = ByPerson(intervals.Select(each => each.Upper));
                var logs = inputs
                    .Call(_ => probability(inputs, lower, upper), "[people, draws]")
                    .mean([1], true)
                    .clamp_min(1e-30)
                    .log();

                // Past the end of a path the interval is certain, and has no sibling.
                return logs.Where(ByPerson(paths.Select(path => (double)path.Count)).gt(step), sibling ? -100 : 0);
            }
            var depth = tree.Depth(level);
            return torch.cat([.. Algebra.Range(2 * depth).Select(column => Node(column % depth, column >= depth))], 1);
        });
}
