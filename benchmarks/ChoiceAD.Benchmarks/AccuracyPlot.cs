using System.Text;

namespace ChoiceAD.Benchmarks;

internal sealed record PlotPoint(string Program, string Setting, double Seconds, double Distance);

/// <summary>Draws distance against time, both on log scales.</summary>
internal static class AccuracyPlot
{
    private static readonly string[] Colours = ["#0072b2", "#d55e00", "#007a58", "#a84d85"];

    public static string Svg(List<PlotPoint> points)
    {
        var svg = new StringBuilder(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 720 400' font-family='sans-serif' font-size='12'>\n"
        );
        svg.AppendLine(
            "<title>Time against distance from the exact answer</title><rect width='720' height='400' fill='white'/>"
        );
        void Add(string element) => svg.AppendLine(element);
        foreach (var seconds in new[] { 1, 3, 10, 30, 100, 300 })
        {
            Add($"<path d='M{X(seconds):F0} 20V350' stroke='#e4e4e4'/>");
            Add($"<text x='{X(seconds):F0}' y='367' text-anchor='middle'>{seconds}</text>");
        }
        foreach (var distance in new[] { 0.01, 0.03, 0.1, 0.3, 1, 3 })
        {
            Add($"<path d='M70 {Y(distance):F0}H700' stroke='#e4e4e4'/>");
            Add($"<text x='62' y='{Y(distance) + 4:F0}' text-anchor='end'>{distance}</text>");
        }
        Add($"<text x='385' y='390' text-anchor='middle'>Seconds</text>");
        Add(
            "<text transform='translate(18 185) rotate(-90)' "
                + "text-anchor='middle'>Worst estimate, in standard errors</text>"
        );
        foreach (var (index, series) in points.GroupBy(point => point.Program).Index())
        {
            var line = string.Join(' ', series.Select(point => $"{X(point.Seconds):F0},{Y(point.Distance):F0}"));
            Add($"<g fill='{Colours[index]}'><polyline points='{line}' fill='none' stroke='{Colours[index]}'/>");
            Add($"<text x='540' y='{280 + 18 * index}' font-weight='bold' font-size='14'>{series.Key}</text>");
            foreach (var point in series)
            {
                Add($"<g transform='translate({X(point.Seconds):F0} {Y(point.Distance):F0})'><circle r='4'/>");
                Add($"<text x='7' y='{(index % 2 == 0 ? -5 : 14)}' font-size='10'>{point.Setting}</text></g>");
            }
            Add("</g>");
        }
        return svg.AppendLine("</svg>").ToString();
    }

    private static double X(double seconds) => 70 + 630 * Math.Log(seconds / 0.5) / Math.Log(400 / 0.5);

    private static double Y(double distance) =>
        350 - 330 * Math.Log(Math.Max(distance, 0.008) / 0.008) / Math.Log(8 / 0.008);
}
