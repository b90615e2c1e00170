namespace ChoiceAD.Core;

/// <summary>
/// What a random coefficient is, as a function of its draws near some parameters, however it was spelt. Code asks these facts,
/// and never a distribution's name. They are found on draws that reach far into the tails, and hold at those parameters alone.
/// </summary>
internal sealed record CoefficientFacts
{
    private const int Draws = 96;

    /// <summary>The draws are normals times this, so that they reach about six standard deviations out.</summary>
    private const double Reach = 2.2;

    /// <summary>Far above rounding, and far below any real curvature.</summary>
    private const double Tolerance = 1e-8;

    /// <summary>Whether it is normal, with a spread that is not zero.</summary>
    public bool IsNormal { get; private init; }

    /// <summary>The position of a parameter that only adds to it; -1 if there is none.</summary>
    public int Shift { get; private init; } = -1;

    /// <summary>The position of a parameter that only adds to its log; -1 if there is none.</summary>
    public int ShiftOfLog { get; private init; } = -1;

    /// <summary>The positions of the parameters that multiply one normal draw, in this coefficient and in no other.</summary>
    public int[] OwnSpreads { get; private init; } = [];

    /// <summary>Whether it is the same for everyone once all its parameters but any shift are zero.</summary>
    public bool HoldsFixedCoefficient { get; private init; }

    public static CoefficientFacts Of(LatentModel model, string name, Vector values)
    {
        if (
            model.Mixing.Parts.Count > 1
            || model.Mixing.Find(name).Distribution.LogWeight is not null
            || model.Mixing.JointOf(name) is not null
        )
            return new();

        using var work = new TensorWork();
        var tensors = TensorFactory.Cpu;
        var normals = Matrix.Build.DenseOfRowVectors(
            Algebra
                .Range(Draws)
                .Select(draw =>
                    Vector.Build.Dense([
                        1,
                        .. Reach * new RandomStream(0, draw).NextNormals(model.AllDimensions.Length),
                    ])
                )
        );
        Tensor At(Tensor parameters) =>
            model
                .Tastes(
                    model.ClassParameters(parameters.unsqueeze(0), 0),
                    Draws,
                    key =>
                        key.FromNormal(
                            tensors.From(normals.Column(1 + model.AllDimensions.IndexOf(key.Dimension))).unsqueeze(0)
                        ),
                    _ => tensors.Full(0, 1, 1)
                )
                .Random(name)
                .expand(1, Draws)[0];

        var coefficient = At(tensors.From(values)).ToVector();
        var own = Array.ConvertAll(model.ParametersOf(new RandomValue(name)), stem => model.IndexOf(stem));
        var pushed = Autograd.Variable(tensors.From(values));
        var push = Autograd.PushForward(At(pushed) + 0 * pushed.sum(), pushed);
        var slopes = own.ToDictionary(index => index, index => push(tensors.Identity(values.Count)[index]).ToVector());
        var ofOthers = model
            .Mixing.Randoms.Where(other => other.Name != name)
            .SelectMany(other => model.ParametersOf(new RandomValue(other.Name)))
            .ToHashSet();
        var unshared = Array.FindAll(own, index => !ofOthers.Contains(model.Parameters[index].Stem));
        var shift = unshared.FirstOrDefault(index => IsConstant(slopes[index]) && slopes[index][0] != 0, -1);
        var shiftOfLog = unshared.FirstOrDefault(index => IsSmall(slopes[index] - coefficient, coefficient), -1);
        int[] others = [.. own.Where(index => index != shift && index != shiftOfLog)];
        var withoutOthers = new Restriction(values, others).Expand(Vector.Build.Dense(others.Length));
        bool IsOneDraw(Vector slope) =>
            normals.EnumerateColumns().Skip(1).Any(draw => slope[0] != 0 && IsConstant(slope.PointwiseDivide(draw)));
        var isNormal =
            !IsConstant(coefficient) && IsSmall(coefficient - normals * normals.QR().Solve(coefficient), coefficient);
        return new()
        {
            IsNormal = isNormal,
            Shift = shift,
            ShiftOfLog = shiftOfLog,
            OwnSpreads = [.. unshared.Where(index => IsOneDraw(slopes[index]))],
            HoldsFixedCoefficient = (shift >= 0 || shiftOfLog >= 0 || isNormal) && IsConstantAt(withoutOthers),
        };

        // A density, or a user's function, may not exist with its parameters at zero.
        bool IsConstantAt(Vector point)
        {
            try
            {
                return IsConstant(At(tensors.From(point)).ToVector());
            }
            catch (ChoiceException)
            {
                return false;
            }
        }
    }

    private static bool IsConstant(Vector values) => IsSmall(values - values[0], values);

    private static bool IsSmall(Vector gaps, Vector beside) =>
        gaps.All(gap => Math.Abs(gap) <= Tolerance * beside.AbsoluteMaximum());
}
