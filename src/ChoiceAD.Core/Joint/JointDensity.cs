using System.Collections.Concurrent;

namespace ChoiceAD.Core;

/// <summary>
/// Coefficients that are given by a joint log density, up to a constant. The draws are laid over the region where the density
/// has its mass, and each is weighted by the density there. That region moves with the parameters inside the
/// expression, so that the slope of the simulated likelihood is the slope of the very numbers that the solver compares.
/// </summary>
/// <param name="formula">In a placeholder for each member, and parameters.</param>
/// <param name="bounds">Each member's; infinite where it has none.</param>
/// <param name="place">For messages.</param>
internal sealed class JointDensity(Expr formula, (double Lower, double Upper)[] bounds, string place) : Dependence
{
    /// <summary>The draws are sinh(Stretch · z) / Stretch, which at z = 6 reaches 18 standard deviations out.</summary>
    private const double Stretch = 0.48;

    private const int MostRounds = 200;
    private const int MostRemembered = 4000;

    private readonly string[] names =
    [
        .. formula.Descendants().OfType<ParameterValue>().Select(each => each.Name).Distinct(),
    ];
    private readonly ConcurrentDictionary<string, double[]> frames = new();

    private int Size => bounds.Length;

    public override Tensor[] Scores(JointGroup group, Tastes tastes, Tensor[] normals) => normals;

    public override Distribution Margin(JointGroup group, int member, Distribution own) =>
        own.AsMargin(
            inputs => ValuesAndLogWeight(group, inputs.Tastes)[member],
            member == 0 ? inputs => ValuesAndLogWeight(group, inputs.Tastes)[^1] : null
        );

    /// <summary>Each member's value [U, R], and last the log weight.</summary>
    private Tensor[] ValuesAndLogWeight(JointGroup group, Tastes tastes) => tastes.Together(this, () =>
        {
            var parameters = Array.ConvertAll(names, name => tastes.Parameter(new(name, 0, ParameterRole.Shape)));
            var rows = torch.cat([tastes.Tensors.Full(0, tastes.Units, 1), .. parameters], 1).detach();
            var areAlike = (rows - rows[0]).abs().Largest() == 0;
            var each = (areAlike ? rows.narrow(0, 0, 1) : rows)
                .ToValues()
                .Chunk(1 + names.Length)
                .Select(row => FrameAt(group, row[1..]))
                .ToList();
            if (tastes.IsDeclaring && double.IsNaN(each[0][0]))
                throw new ModelException(
                    place,
                    $"the density of '{group.Name}' cannot be normalised at the start values",
                    "Check that it falls away in every direction, or give lower and upper."
                );

            var withSlopes = tastes.Tensors.From(
                [.. each.SelectMany(row => row)],
                each.Count,
                1 + names.Length,
                Size,
                1 + Size
            );

            // Each step is zero, and carries its parameter's derivative.
            var frame = withSlopes.select(1, 0);
            foreach (var (index, parameter) in parameters.Index())
                frame = frame + (parameter - parameter.detach()).view(-1, 1, 1) * withSlopes.select(1, 1 + index);
            var normals = torch.stack([.. group.Dimensions.Select(name => tastes.Draw(new(name, DrawKind.Normal)))], 1);
            var (_, values, logWeight) = Laid(group, frame, normals, parameters);
            return [.. values, logWeight - StandardNormal.LogDensity(normals).SumOver(1)];
        });

    /// <summary>Draws [U, D, R] in a frame [U, D, 1 + D]: on the whole line, within their bounds, and with the log density per unit of the draws.</summary>
    private (Tensor Unbounded, Tensor[] Values, Tensor LogDensity) Laid(
        JointGroup group,
        Tensor frame,
        Tensor normals,
        Tensor[] parameters
    )
    {
        var wide = (Stretch * normals).sinh() / Stretch;
        var unbounded = frame.narrow(2, 0, 1) + frame.narrow(2, 1, Size).expand(normals.shape[0], -1, -1).bmm(wide);
        var bounded = bounds
            .Select((ends, member) => Within(ends.Lower, ends.Upper, unbounded.select(1, member)))
            .ToList();
        Tensor? Leaf(Expr node) =>
            node is Placeholder member ? bounded[group.Members.IndexOf(member.Name)].Value
            : node is ParameterValue named ? parameters[Array.IndexOf(names, named.Name)]
            : null;
        var density = new TensorExpression(TensorFactory.Beside(normals), Leaf).Evaluate(formula);
        var slopes = bounded.Aggregate((Stretch * normals).cosh().log().SumOver(1), (sum, each) => sum + each.LogSlope);

        // Far out a formula may overflow, where it has no mass.
        return (unbounded, [.. bounded.Select(each => each.Value)], (density + slopes).clamp_min(Kernel.Excluded));
    }

    private static (Tensor Value, Tensor LogSlope) Within(double lower, double upper, Tensor line) =>
        (double.IsFinite(lower), double.IsFinite(upper)) switch
        {
            (true, true) => (
                lower + (upper - lower) * line.sigmoid(),
                torch.nn.functional.logsigmoid(line) + torch.nn.functional.logsigmoid(-line)
            ),
            (true, false) => (lower + line.exp(), line),
            (false, true) => (upper - line.exp(), line),
            _ => (line, TensorFactory.Beside(line).Full(0)),
        };

    private double[] FrameAt(JointGroup group, double[] parameters)
    {
        if (frames.Count > MostRemembered)
            frames.Clear();

        return frames.GetOrAdd(string.Join(' ', parameters.Select(Text.Exact)), _ => FindFrame(group, parameters));
    }

    /// <summary>
    /// The density's mean and the root of its covariance, by matching moments again and again, and then their slope in
    /// each parameter. All are NaN if they never settle.
    /// </summary>
    private double[] FindFrame(JointGroup group, double[] values)
    {
        using var work = new TensorWork();
        var tensors = TensorFactory.Cpu;
        var rule = Size == 2 ? PopulationRule.Plane(tensors.Identity(2), 2000) : PopulationRule.Cloud(Size, 8192);
        var normals = (rule.IsGrid ? 0.7 : 1.3) * rule.Normals;
        var spacing = rule.IsGrid ? tensors.Full(0) : -StandardNormal.LogDensity(rule.Normals).SumOver(0);
        var point = tensors.From(values, values.Length);
        (Tensor Mean, Tensor Covariance) Moments(Matrix frame, Tensor at)
        {
            var parameters = Array.ConvertAll(Algebra.Range(values.Length), index => at[index].view(1, 1));
            var (points, _, logs) = Laid(group, tensors.From(frame).unsqueeze(0), normals.unsqueeze(0), parameters);
            var weights = (logs[0].nan_to_num(Kernel.Excluded) + spacing).softmax(0);
            var mean = points[0].mv(weights).unsqueeze(1);
            var root = tensors.From(frame.SubMatrix(0, Size, 1, Size));

            // While a few points carry the mass, the frame shrinks toward them by steps, and does not collapse.
            var kept = 0.2 * weights.square().sum().square();
            return (mean, ((points[0] - mean) * weights).mm((points[0] - mean).t()) + kept * root.mm(root.t()));
        }

        double[] SlopesAt(Matrix settled)
        {
            Tensor Matched(Tensor at)
            {
                var (mean, covariance) = Moments(settled, at);
                return torch.cat([mean, torch.linalg.cholesky(covariance)], 1).flatten();
            }

            return values.Length == 0 ? [] : Derivatives.Jacobian(Matched, point).t().nan_to_num(0, 0, 0).ToValues();
        }

        var current = Vector.Build.Dense(Size).ToColumnMatrix().Append(Matrix.Build.DenseIdentity(Size));
        for (var round = 0; round < MostRounds && current.Enumerate().All(entry => Math.Abs(entry) < 1e12); round++)
        {
            using var inner = new TensorWork();
            var (mean, spread) = Moments(current, point);
            var covariance = spread.ToMatrix();
            if (!covariance.IsPositiveDefinite())
                break;

            var next = mean.ToMatrix().Append(covariance.Cholesky().Factor);
            var change = current.SubMatrix(0, Size, 1, Size).Solve(next - current).FrobeniusNorm();
            if (change < (round < MostRounds / 2 ? 1e-9 : 0.05))
                return [.. next.ToRowMajorArray(), .. SlopesAt(current)];

            current = next;
        }

        return [.. Enumerable.Repeat(double.NaN, (1 + values.Length) * Size * (1 + Size))];
    }
}
