namespace ChoiceAD.Specification;

/// <summary>A distribution in a model file: a name, a number for a fixed point, or a table.</summary>
internal static class DistributionFormat
{
    private static readonly string[] Modifiers = ["mean", "variance", "within"];

    public static Distribution Read(TomlNode node, bool isPart = false) =>
        node.Placed(() =>
        {
            if (!node.IsTable)
                return isPart && node.IsNumber
                    ? Distribution.Point(node.Number)
                    : Named(node, new("distribution", node.Place));

            var distribution = OfTable(node)
                .WithMean(node["mean"]?.Labels ?? [])
                .WithVariance(node["variance"]?.Labels ?? []);
            return node["within"]?.Truth == true ? distribution.WithinPerson() : distribution;
        });

    public static object Write(Distribution distribution)
    {
        var sign = distribution.IsNegated ? -1 : 1;
        (string Key, object? Value)[] modifiers =
        [
            ("mean", Listed(distribution.MeanCovariates)),
            ("variance", Listed(distribution.VarianceCovariates)),
            ("within", distribution.VariesWithin ? true : null),
        ];
        (string, object?) negated = ("negated", distribution.IsNegated ? true : null);
        (string Key, object? Value)[] entries = distribution switch
        {
            { Formula: { } formula, Density: { } density } =>
            [
                ("log_density", formula),
                ("lower", ModelWriter.Finite(density.Lower)),
                ("upper", ModelWriter.Finite(density.Upper)),
                negated,
            ],
            { Formula: { } formula } => [("expression", distribution.IsNegated ? $"-({formula})" : formula)],
            { Parts.IsEmpty: false } =>
            [
                ("mixture", distribution.Parts.Select(Write).ToArray()),
                ("shares", Listed(distribution.ShareCovariates)),
                negated,
            ],
            { FixedValue: { } value } => [("distribution", "point"), ("at", sign * value)],
            _ =>
            [
                ("distribution", distribution.SignedName),
                .. distribution.Arguments,
                ("support", Listed(distribution.Points)),
            ],
        };
        var given = entries.Concat(modifiers).Where(entry => entry.Value is not null).ToList();
        return given switch
        {
            [("distribution", string name)] => name,
            [("distribution", "point"), (_, 0.0)] => "zero",
            _ => ModelWriter.Inline(given),
        };
    }

    private static object[]? Listed<T>(ImmutableArray<T> items) => items.IsEmpty ? null : [.. items.Cast<object>()];

    private static Distribution OfTable(TomlNode table)
    {
        Distribution Signed(Distribution distribution, params string[] keys) =>
            table.Allow([.. keys, "negated", .. Modifiers])["negated"]?.Truth == true
                ? distribution.Negated()
                : distribution;

        if (table["expression"] is { } expression)
            return Signed(Distribution.Expression(expression.String), "expression");
        if (table["log_density"] is { } density)
            return Signed(
                Distribution.LogDensity(
                    density.String,
                    table["lower"]?.Number ?? double.NegativeInfinity,
                    table["upper"]?.Number ?? double.PositiveInfinity
                ),
                "log_density",
                "lower",
                "upper"
            );
        if (table["mixture"] is { } parts)
            return Signed(
                Distribution
                    .Mixture(parts.IsList ? parts.Items.Select(part => Read(part, isPart: true)) : [])
                    .WithShares(table["shares"]?.Labels ?? []),
                "mixture",
                "shares"
            );

        if (table["distribution"] is null)
            table.Allow(["distribution", "expression", "log_density", "mixture", "lower", "upper", .. Modifiers]);
        return Named(
            table.Required(
                "distribution",
                "a name such as \"normal\", or use the key 'expression', 'log_density' or 'mixture'"
            ),
            table
        );
    }

    private static Distribution Named(TomlNode name, TomlNode table)
    {
        var spelled = name.String.Trim().ToLowerInvariant().Replace('_', '-');
        var bare = spelled.TrimStart('-');
        table.Allow(["distribution", .. Modifiers, .. KeysOf(bare)]);

        double End(string key) =>
            table.Required(key, $"write {{ distribution = \"{bare}\", lower = ..., upper = ... }}").Number;

        var distribution = bare switch
        {
            "johnson-sb" => Distribution.JohnsonSB(End("lower"), End("upper")),
            "sieve" when table["degree"]?.Label == "automatic" => Distribution.AutomaticSieve,
            "sieve" => Distribution.Sieve(table["degree"]?.Integer ?? 3),
            "logit-mixed" => Distribution.LogitMixed(
                table["basis"]?.As<Basis>() ?? Basis.Polynomial,
                table["terms"]?.Integer ?? 3,
                End("lower"),
                End("upper")
            ),
            "nonparametric" when (table["lower"] ?? table["upper"] ?? table["points"]) is null =>
                Distribution.Nonparametric,
            "nonparametric" => Distribution.NonparametricOn(
                End("lower"),
                End("upper"),
                table["points"]?.Integer ?? 101
            ),
            "zero" => Distribution.Zero,
            "point" => table["at"] is { } at ? Distribution.Point(at.Number) : Distribution.FreePoint,
            "constant" => Distribution.FreePoint,
            "coded" => table["name"] is { } code ? Distribution.Uncoded.Named(code.String) : Distribution.Uncoded,
            _ => Distribution.Simple.FirstOrDefault(each => each.Name == bare)
                ?? throw new ModelException(
                    name.Place,
                    $"'{name.String}' is not a distribution",
                    Text.Suggest(
                        bare,
                        [
                            .. Distribution.Simple.Select(each => each.Name),
                            "johnson-sb",
                            "sieve",
                            "logit-mixed",
                            "nonparametric",
                            "zero",
                            "point",
                        ]
                    )
                ),
        };
        if (table["support"] is { } support)
            distribution = distribution.On(
                support.Items.Count > 0 ? support.Items.Select(point => point.Number) : [support.Number]
            );
        return spelled.StartsWith('-') ? distribution.Negated() : distribution;
    }

    private static string[] KeysOf(string family) =>
        family switch
        {
            "johnson-sb" => ["lower", "upper"],
            "sieve" => ["degree"],
            "logit-mixed" => ["basis", "terms", "lower", "upper"],
            "nonparametric" => ["lower", "upper", "points", "support"],
            "point" => ["at"],
            "coded" => ["name"],
            _ => [],
        };
}
