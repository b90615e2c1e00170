namespace ChoiceAD.Core;

/// <summary>
/// A number with its first and second derivatives in three inputs: forward-mode automatic differentiation, for the
/// special functions that libtorch cannot differentiate.
/// </summary>
internal struct Jet
{
    public const int Inputs = 3;

    /// <summary>The value, three slopes, and six second derivatives.</summary>
    public const int Size = 10;

    private Numbers parts;

    public readonly double Value => parts[0];

    public double this[int part]
    {
        readonly get => parts[part];
        set => parts[part] = value;
    }

    public static implicit operator Jet(double constant) => new() { [0] = constant };

    public static Jet operator +(Jet left, Jet right)
    {
        for (var part = 0; part < Size; part++)
            left.parts[part] += right.parts[part];
        return left;
    }

    public static Jet operator *(double factor, Jet jet)
    {
        for (var part = 0; part < Size; part++)
            jet.parts[part] *= factor;
        return jet;
    }

    public static Jet operator -(Jet jet) => -1.0 * jet;

    public static Jet operator -(Jet left, Jet right) => left + -right;

    public static Jet operator *(Jet left, Jet right)
    {
        var product = left.Value * right + right.Value * left;
        product[0] = left.Value * right.Value;
        for (var i = 0; i < Inputs; i++)
        {
            for (var j = i; j < Inputs; j++)
                product[Second(i, j)] += left[First(i)] * right[First(j)] + left[First(j)] * right[First(i)];
        }

        return product;
    }

    public static Jet operator /(Jet left, Jet right)
    {
        var inverse = 1 / right.Value;
        return left * right.Through(inverse, -inverse * inverse, 2 * inverse * inverse * inverse);
    }

    /// <summary>The input of this number, at a value.</summary>
    public static Jet Input(int number, double value) => new() { [0] = value, [First(number)] = 1 };

    /// <summary>The place of the slope in an input.</summary>
    public static int First(int input) => 1 + input;

    /// <summary>The place of a second derivative, for i no greater than j.</summary>
    public static int Second(int i, int j) => 1 + Inputs + i * Inputs - i * (i - 1) / 2 + j - i;

    /// <summary>The largest part, in size.</summary>
    public readonly double Norm()
    {
        var largest = 0.0;
        for (var part = 0; part < Size; part++)
            largest = Math.Max(largest, Math.Abs(parts[part]));
        return largest;
    }

    public readonly Jet Exp()
    {
        var value = Math.Exp(Value);
        return Through(value, value, value);
    }

    public readonly Jet Log() => Through(Math.Log(Value), 1 / Value, -1 / (Value * Value));

    /// <summary>log(1 + exp(x)).</summary>
    public readonly Jet Softplus()
    {
        var small = Math.Exp(-Math.Abs(Value));
        var value = Math.Max(Value, 0) + MathNet.Numerics.SpecialFunctions.Log1p(small);
        return Through(value, (Value > 0 ? 1 : small) / (1 + small), small / ((1 + small) * (1 + small)));
    }

    /// <summary>log(1 - exp(x)), which turns the log of one tail into that of the other.</summary>
    public readonly Jet LogComplement()
    {
        var rest = -Functions.Expm1(Value);
        var odds = Math.Exp(Value) / rest;
        var value = rest < 0.5 ? Math.Log(rest) : MathNet.Numerics.SpecialFunctions.Log1p(-Math.Exp(Value));
        return Through(value, -odds, -odds * (1 + odds));
    }

    /// <summary>The log of the gamma function: Stirling's series, once the argument has been raised past 15.</summary>
    public readonly Jet LogGamma()
    {
        var x = this;
        Jet product = 1;
        for (; x.Value < 15; x += 1)
            product *= x;

        var inverse = 1 / x;
        Jet series = 0;
        foreach (var term in (ReadOnlySpan<double>)[1.0 / 1188, -1.0 / 1680, 1.0 / 1260, -1.0 / 360, 1.0 / 12])
            series = term + series * inverse * inverse;
        return (x - 0.5) * x.Log() - x + 0.5 * Math.Log(2 * Math.PI) + series * inverse - product.Log();
    }

    /// <summary>The chain rule, for a function with this value, slope and curvature here.</summary>
    public readonly Jet Through(double value, double slope, double curvature)
    {
        var result = slope * this;
        result[0] = value;
        for (var i = 0; i < Inputs; i++)
        {
            for (var j = i; j < Inputs; j++)
                result[Second(i, j)] += curvature * parts[First(i)] * parts[First(j)];
        }

        return result;
    }

    [System.Runtime.CompilerServices.InlineArray(Size)]
    private struct Numbers
    {
        private double first;
    }
}
