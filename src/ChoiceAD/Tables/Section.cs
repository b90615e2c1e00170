namespace ChoiceAD.Tables;

/// <summary>
/// A titled table and the sentences below it. A cell is a string, which stays text, a double or a <see cref="Figure"/>.
/// </summary>
internal sealed record Section(string Title, string[] Headers, IReadOnlyList<object[]> Rows, params string[] Notes)
{
    public static Section Facts(string title, params IEnumerable<(string Name, object Value)> facts) =>
        new(title, [], [.. facts.Select(fact => new[] { fact.Name, fact.Value })]);

    /// <summary>Estimates with their errors and intervals.</summary>
    public static Section Of(
        string title,
        string label,
        IEnumerable<Quantity> quantities,
        string percent,
        params string[] notes
    ) =>
        new(
            title,
            [label, "Estimate", "Std. error", $"{percent} lower", $"{percent} upper"],
            [
                .. quantities.Select(each =>
                    new object[] { each.Name, each.Estimate, each.StandardError, each.Lower, each.Upper }
                ),
            ],
            notes
        );

    public bool IsNumeric(int column) => Headers.Length > 0 && Rows.Any(row => row[column] is not string);

    public static string Show(object cell) =>
        cell switch
        {
            double number => Figure.Of(number).Text,
            int count => Text.Count(count),
            Figure figure => figure.Text,
            _ => (string)cell,
        };
}

/// <summary>A number and how people read it. CSV keeps the number.</summary>
internal sealed record Figure(double Value, string Text)
{
    /// <summary>At least four significant digits.</summary>
    public static Figure Of(double value) =>
        Math.Abs(value) switch
        {
            0 => new(0, "0"),
            < 1e-4 or >= 1e7 and < double.PositiveInfinity => new(
                value,
                value.ToString("0.000e+00", CultureInfo.InvariantCulture)
            ),
            var size => Fixed(
                value,
                size < 0.001 ? 7
                    : size < 0.01 ? 6
                    : size < 0.1 ? 5
                    : size < 1000 ? 4
                    : 2
            ),
        };

    public static Figure Fixed(double value, int decimals) =>
        new(value, double.IsFinite(value) ? value.ToString("F" + decimals, CultureInfo.InvariantCulture) : "");

    public static Figure PValue(double value) => value < 1e-4 ? new(value, "<0.0001") : Fixed(value, 4);

    /// <summary>An estimate with its error in brackets.</summary>
    public static Figure WithError(Quantity quantity) =>
        new(
            quantity.Estimate,
            Of(quantity.Estimate).Text
                + (double.IsNaN(quantity.StandardError) ? "" : $" ({Of(quantity.StandardError).Text})")
        );

    /// <summary>A share with its error in brackets.</summary>
    public static Figure Rate(Quantity rate) =>
        new(
            rate.Estimate,
            double.IsNaN(rate.Estimate)
                ? ""
                : Fixed(rate.Estimate, 3).Text
                    + (double.IsNaN(rate.StandardError) ? "" : $" ({Fixed(rate.StandardError, 3).Text})")
        );
}
