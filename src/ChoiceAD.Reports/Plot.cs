using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>What one colour shows in a plot.</summary>
internal sealed record Series(string Name, string Colour)
{
    public (double X, double Y)[] Line { get; init; } = [];

    public bool IsFilled { get; init; }

    public bool IsDashed { get; init; }

    public bool HasOutline { get; init; } = true;

    public bool IsThin { get; init; }

    /// <summary>Separate short lines, each from one point to the next.</summary>
    public (double X, double Y)[] Strokes { get; init; } = [];

    public (double X, double Y)[] Dots { get; init; } = [];

    /// <summary>Point masses. They have a scale of their own, since a share is no density.</summary>
    public (double X, double Share)[] Masses { get; init; } = [];
}

/// <summary>Lines, areas, dots and point masses on one pair of axes, as numbers for the template.</summary>
internal sealed record Plot(string Title, double Low, double High, IReadOnlyList<Series> Series)
{
    private const double Left = 54;
    private const double Width = 450;
    private const double Floor = 250;
    private const double Height = 228;

    /// <summary>Colours that stay apart for colour-blind readers (Okabe and Ito 2008).</summary>
    public static string[] Colours { get; } =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

    public string Subtitle { get; init; } = "";

    public string Across { get; init; } = "";

    /// <summary>The ends of the upright axis; by default, 0 and the highest point.</summary>
    public (double Bottom, double Top)? Range { get; init; }

    public Dictionary<string, object> Drawn()
    {
        var (bottom, top) = Range
            ?? (0, Series.SelectMany(each => each.Line).Select(point => point.Y).Append(1e-300).Max());
        var largestMass = Series.SelectMany(each => each.Masses).Select(mass => mass.Share).Append(0.25).Max();
        var hasAxis = Series.Any(each => each.Line.Length + each.Dots.Length + each.Strokes.Length > 0);
        double X(double value) => Math.Round(Left + Width * (value - Low) / (High - Low), 1);
        double Y(double value) => Math.Round(Floor - Height * Math.Clamp((value - bottom) / (top - bottom), 0, 1), 1);

        object[] Stem((double X, double Share) mass) =>
            [
                X(mass.X),
                Math.Round(Floor - 0.9 * Height * mass.Share / largestMass, 1),
                mass.Share < 0.08 ? "" : $"{Math.Round(100 * mass.Share)}%",
            ];
        Dictionary<string, object> Draw(Series each) =>
            new()
            {
                ["name"] = TableWriter.Inert(each.Name),
                ["colour"] = each.Colour,
                ["filled"] = each.IsFilled,
                ["dashed"] = each.IsDashed,
                ["outlined"] = each.HasOutline,
                ["width"] = each.IsThin ? "0.7" : "1.8",
                ["strokes"] = string.Concat(
                    each.Strokes.Select(
                        (point, index) =>
                            $"{(index % 2 == 0 ? 'M' : 'L')}{Text.Number(X(point.X))} {Text.Number(Y(point.Y))}"
                    )
                ),
                ["line"] = string.Join(
                    ' ',
                    each.Line.Select(point => $"{Text.Number(X(point.X))},{Text.Number(Y(point.Y))}")
                ),
                ["dots"] = each.Dots.Select(point => new[] { X(point.X), Y(point.Y) }).ToList(),
                ["stems"] = each.Masses.Where(mass => mass.X >= Low && mass.X <= High).Select(Stem).ToList(),
            };

        return new()
        {
            ["title"] = TableWriter.Inert(Title),
            ["subtitle"] = TableWriter.Inert(Subtitle),
            ["across"] = TableWriter.Inert(Across),
            ["series"] = Series.Select(Draw).ToList(),
            ["ticks"] = Labelled(Low, High, X),
            ["levels"] = hasAxis ? Labelled(bottom, top, Y) : [],
            ["zero"] = Low < 0 && High > 0 ? X(0) : false,
        };
    }

    /// <summary>Round values between two ends, each with its place and its text.</summary>
    public static List<object[]> Labelled(double low, double high, Func<double, double> place)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10((high - low) / 5)));
        var step = unit * ((double[])[1, 2, 5]).FirstOrDefault(factor => (high - low) / (unit * factor) <= 6, 10);
        var ticks = Algebra
            .Range(7)
            .Select(index => (Math.Ceiling(low / step) + index) * step)
            .Where(tick => tick <= high);
        return
        [
            .. ticks.Select(tick => new object[] { place(tick), Text.Number(tick + 0.0, 7).Replace('-', '\u2212') }),
        ];
    }

    /// <summary>Two ends with a margin, which keeps them apart if they are equal.</summary>
    public static (double Low, double High) Around(double low, double high)
    {
        var margin = high > low ? 0.04 * (high - low) : 0.1 * Math.Abs(low) + 1e-9;
        return (low - margin, high + margin);
    }
}
