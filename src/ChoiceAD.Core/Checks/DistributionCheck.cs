namespace ChoiceAD.Core;

/// <summary>
/// Refuses a user's distribution that would give a wrong answer without failing: one that mixes people, or whose value
/// jumps with a parameter.
/// </summary>
/// <param name="name">What to call it.</param>
/// <param name="parameters">The model's parameters.</param>
/// <param name="start">The values at which it is tried.</param>
/// <param name="valueFor">Its values [U, R] for the first U people, from their copies of the parameters [U, P].</param>
internal sealed class DistributionCheck(
    string name,
    ImmutableArray<ParameterDeclaration> parameters,
    Vector start,
    Func<Tensor, Tensor> valueFor
)
{
    /// <summary>Each person's value, and its derivative, must be the same whoever else is in the block.</summary>
    public void RequireSeparatePeople(int people)
    {
        if (people < 2)
            return;

        using var work = new TensorWork();
        var copies = Autograd.Variable(Copies(start, people));
        var together = valueFor(copies).narrow(0, 0, 1);
        var alone = valueFor(Copies(start, 1));
        var throughOthers = Autograd.PullSum(together, copies).narrow(0, 1, people - 1).abs().Largest();
        if (!((together - alone).abs().Largest() <= 1e-7 * together.abs().Largest()) || throughOthers > 0)
            throw new UserFunctionException(
                name,
                "one person's value depends on the others in the block, so the fit would depend on how "
                    + "people are split into blocks",
                "Do not sum, average, sort or index along the first dimension. Centre a covariate in the "
                    + "data beforehand."
            );
    }

    /// <summary>
    /// Follows the largest change in the value into an ever shorter interval of a parameter. Only a jump survives that.
    /// </summary>
    public void RequireNoJump(int people, int index)
    {
        var reach = 0.3 * Math.Max(Math.Abs(start[index]), 0.3);
        var low = Math.Max(start[index] - reach, (start[index] + parameters[index].Lower) / 2);
        var high = Math.Min(start[index] + reach, (start[index] + parameters[index].Upper) / 2);
        double[] At(double value) => TensorWork.Run(() => valueFor(Copies(Moved(index, value), people)).ToValues());
        static double Change(double[] from, double[] to) =>
            from.Zip(to, (x, y) => Math.Abs(x - y)).Where(double.IsFinite).DefaultIfEmpty().Max();

        var atLow = At(low);
        var atHigh = At(high);
        var changes = new List<double>();
        for (var round = 0; round < 30; round++)
        {
            var middle = (low + high) / 2;
            var atMiddle = At(middle);
            if (Change(atLow, atMiddle) > Change(atMiddle, atHigh))
                (high, atHigh) = (middle, atMiddle);
            else
                (low, atLow) = (middle, atMiddle);
            changes.Add(Change(atLow, atHigh));
        }

        // A pole grows as the interval shrinks, and a slope fades.
        if (changes[^1] > 1e-6 * changes[0] && Math.Abs(changes[^1] - changes[^8]) < 0.01 * changes[^1])
            throw new UserFunctionException(
                name,
                $"its value jumps as {parameters[index].Name} moves, as where(uniform < w, ...) does. A "
                    + "jump has no derivative, so the fit would stop at a wrong answer",
                "Write types of people as a mixture, with mixture = [\"normal\", \"zero\"] or "
                    + "Distribution.Mixture, which sums over them exactly."
            );
    }

    /// <summary>
    /// Autograd cannot see a kink inside a panel of a density's grid. Its derivatives then disagree with differences
    /// over a step that moves the density by a few hundredths of its spread.
    /// </summary>
    public void RequireSmoothDensity(int people, int index)
    {
        using var work = new TensorWork();
        var at = Autograd.Variable(TensorFactory.Cpu.From(start));
        var value = valueFor(at.expand(people, -1));
        var sorted = value.ToValues().Order().ToArray();
        if (!sorted.All(double.IsFinite))
            throw new UserFunctionException(
                name,
                "its density is nowhere defined, or has no finite integral, at "
                    + $"{UserFunction.Describe(parameters.Select(each => each.Name).Take(30), start)}",
                "Give start values at which it falls away on both sides, or bound it with lower and upper."
            );

        // A bounded summary of the quantiles, so that heavy tails do not swamp it.
        var median = sorted[sorted.Length / 2];
        var spread = sorted[3 * sorted.Length / 4] - sorted[sorted.Length / 4];
        Tensor Bounded(Tensor values) => ((values - median) / spread).atan();
        double Summary(double moved) =>
            TensorWork.Run(() =>
                Bounded(valueFor(Copies(Moved(index, moved), people))).add(1).square().mean().item<double>()
            );

        var speed = Autograd
            .PushForward(Bounded(value), at)(TensorFactory.Cpu.Identity(start.Count)[index])
            .abs()
            .Largest();
        var step = Math.Min(
            0.02 / speed,
            0.05 * Math.Min(start[index] - parameters[index].Lower, parameters[index].Upper - start[index])
        );
        if (!(step > 0 && double.IsFinite(step)))
            return;

        var slope = Autograd.PullSum(Bounded(value).add(1).square().mean(), at, differentiable: true)[index];
        var curvature = Autograd.PullSum(slope, at)[index].item<double>();
        var above = Summary(start[index] + step);
        var below = Summary(start[index] - step);
        var slopeGap = Math.Abs(slope.item<double>() - (above - below) / (2 * step));
        var curvatureGap = Math.Abs(curvature - (above + below - 2 * Summary(start[index])) / (step * step));
        if (slopeGap > 0.02 * speed || curvatureGap > 0.1 * (speed * speed + Math.Abs(curvature)))
            throw new UserFunctionException(
                name,
                $"its density has a kink, a step or an end that moves with {parameters[index].Name}, so its "
                    + "derivatives would be wrong",
                "In code, say where it is with WithKink. For a bound that is a parameter, give the density "
                    + "from 0 and add the bound in an expression."
            );
    }

    private static Tensor Copies(Vector values, int people) => TensorFactory.Cpu.From(values).expand(people, -1);

    private Vector Moved(int index, double value) =>
        Vector.Build.Dense(start.Count, at => at == index ? value : start[at]);
}
