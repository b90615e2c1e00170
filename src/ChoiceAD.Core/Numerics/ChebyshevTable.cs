namespace ChoiceAD.Core;

/// <summary>
/// A special function at fixed shapes, as polynomials in its argument on short panels. A panel whose polynomial
/// does not prove accurate, and any argument beyond the panels, is solved exactly instead.
/// </summary>
internal sealed class ChebyshevTable
{
    /// <summary>Far past any normal score, since a t variable with few degrees of freedom goes that far even in its asinh.</summary>
    private const double Reach = 24;

    private const double Width = 0.5;
    private const int Terms = 12;

    // Every block of one pass asks for the same shapes. A table depends on its key alone, so keeping a few changes no
    // result.
    private const int MostKept = 64;
    private static readonly System.Collections.Concurrent.ConcurrentDictionary<
        (ShapedFunction, double, double),
        ChebyshevTable
    > Kept = new();

    private readonly Func<double, Jet> exact;
    private readonly Lazy<Jet[]?>[] panels;

    private ChebyshevTable(ShapedFunction function, double first, double second)
    {
        exact = argument => function(argument, first, second);
        panels = Array.ConvertAll(Algebra.Range((int)(2 * Reach / Width)), index => new Lazy<Jet[]?>(() => Fit(index)));
    }

    public static ChebyshevTable Of(ShapedFunction function, double first, double second)
    {
        if (Kept.Count > MostKept)
            Kept.Clear();
        return Kept.GetOrAdd((function, first, second), _ => new(function, first, second));
    }

    /// <summary>The listed parts of the function's <see cref="Jet"/>.</summary>
    public Jet At(double argument, int[] parts)
    {
        var place = (argument + Reach) / Width;
        if (!(Math.Abs(argument) < Reach) || panels[(int)place].Value is not { } weights)
            return exact(argument);

        // Clenshaw's recurrence for a sum of Chebyshev polynomials.
        var x = 2 * (place - (int)place) - 1;
        Jet result = 0;
        foreach (var part in parts)
        {
            var next = 0.0;
            var afterNext = 0.0;
            for (var degree = Terms - 1; degree > 0; degree--)
                (next, afterNext) = (weights[degree][part] + 2 * x * next - afterNext, next);
            result[part] = weights[0][part] + x * next - afterNext;
        }

        return result;
    }

    private Jet[]? Fit(int panel)
    {
        var weights = new Jet[Terms];
        for (var node = 0; node < Terms; node++)
        {
            var angle = Math.PI * (node + 0.5) / Terms;
            var value = exact(Width * (panel + (1 + Math.Cos(angle)) / 2) - Reach);
            for (var degree = 0; degree < Terms; degree++)
                weights[degree] += (degree == 0 ? 1.0 : 2.0) / Terms * Math.Cos(degree * angle) * value;
        }

        // The last weights bound the error.
        var error = Math.Abs(weights[^1].Value) + Math.Abs(weights[^2].Value);
        return error <= 1e-9 * (1 + Math.Abs(weights[0].Value)) ? weights : null;
    }
}
