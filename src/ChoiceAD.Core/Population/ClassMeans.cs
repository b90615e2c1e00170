namespace ChoiceAD.Core;

/// <summary>
/// The mean of some traits in each latent class. Weighting people by their chances of a class would blur the classes together.
/// Regressing a trait on those chances does not, as in the correction of Bolck, Croon and Hagenaars (2004).
/// </summary>
internal static class ClassMeans
{
    /// <summary>[people, classes], given their choices.</summary>
    public static Criterion Chances(Problem problem) =>
        problem.LogJointInGroups(problem.Model.Classes.Count).Then(joint => joint.softmax(1));

    /// <summary>Each person's chances [C] times their chances and traits [C + Q].</summary>
    public static Criterion Products(Problem problem, Matrix traits) =>
        Chances(problem)
            .With(traits, (parameters, chancesAt, own) =>
            {
                var chances = chancesAt(parameters);
                return (chances.unsqueeze(2) * torch.cat([chances, own], 1).unsqueeze(1)).flatten(1);
            });

    /// <summary>From the total of those to the means [Q, C].</summary>
    public static SmoothFunction Solved(int classes) =>
        new(totals =>
        {
            var rows = totals.view(classes, -1);
            return torch
                .linalg.solve(rows.narrow(1, 0, classes), rows.narrow(1, classes, rows.shape[1] - classes))
                .t()
                .flatten();
        });
}
