namespace ChoiceAD.Core;

internal enum DrawKind
{
    Normal,
    Uniform,
    Triangular,

    /// <summary>No draw, but an amount that is added to a coefficient at each node, to find the slope in it.</summary>
    Shift,
}

/// <summary>Whether a latent is drawn, or an outcome seen, once for each person or once for each situation.</summary>
internal enum Level
{
    Person,
    Situation,
}

/// <summary>
/// A standard draw. Those of one dimension are the same uniform, seen through different quantile functions.
/// </summary>
internal readonly record struct DrawKey(string Dimension, DrawKind Kind, Level Level = Level.Person)
{
    public static DrawKey Numbered(int number, DrawKind kind) => new($"#{number}", kind);

    public static DrawKey Shift(string coefficient) => new(coefficient, DrawKind.Shift);

    public static DrawKey Within(int number, DrawKind kind) => new($"within #{number}", kind, Level.Situation);

    /// <summary>The draw that an expression asks for, as in normal(1) or uniform_within(2).</summary>
    public static DrawKey Called(string function, int number)
    {
        var kind = Spelling.Parse<DrawKind>(function.Split('_')[0], function);
        return function.EndsWith("_within", StringComparison.Ordinal) ? Within(number, kind) : Numbered(number, kind);
    }

    /// <summary>The number of a numbered draw's dimension.</summary>
    public static int NumberOf(string dimension) =>
        int.Parse(dimension[1..], System.Globalization.CultureInfo.InvariantCulture);

    public Tensor FromUniform(Tensor uniform) =>
        Kind switch
        {
            DrawKind.Normal => StandardNormal.Quantile(uniform),
            DrawKind.Triangular => Quantiles.Triangular(uniform),
            _ => uniform,
        };

    public double[] FromUniforms(double[] uniforms)
    {
        using var work = new TensorWork();
        return FromUniform(TensorFactory.Cpu.From(uniforms, uniforms.Length)).ToValues();
    }

    public Tensor FromNormal(Tensor normal) =>
        Kind == DrawKind.Normal ? normal : FromUniform(StandardNormal.Cdf(normal).clamp(1e-16, 1 - 1e-16));
}
