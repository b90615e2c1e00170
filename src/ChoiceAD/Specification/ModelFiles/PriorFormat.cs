namespace ChoiceAD.Specification;

/// <summary>Priors in a model file.</summary>
internal static class PriorFormat
{
    public static Prior Read(TomlNode node) =>
        node.Placed(() =>
        {
            if (!node.IsTable)
                return Prior.Known(node.Number);

            if (node["log_density"] is { } formula)
                return Prior.LogDensity(
                    formula.String,
                    node.Allow("log_density", "lower", "upper")["lower"]?.Number ?? double.NegativeInfinity,
                    node["upper"]?.Number ?? double.PositiveInfinity
                );

            return node.Required("distribution", "a name such as \"normal\", or use the key 'log_density'")
                .As<Family>() switch
            {
                Family.Normal => Of(node, Prior.Normal, "mean", "sd"),
                Family.Lognormal => Of(node, Prior.LogNormal, "mean", "sd"),
                Family.Uniform => Of(node, Prior.Uniform, "lower", "upper"),
                _ => Of(node, Prior.HalfT, "freedom", "scale", usualFirst: 3),
            };
        });

    public static CovariancePrior ReadOfCovariance(TomlNode node) =>
        node.Placed(() =>
            node.Required("distribution", "inverse-wishart, half-t or lkj").As<CovarianceFamily>() switch
            {
                CovarianceFamily.InverseWishart => Of(node, CovariancePrior.InverseWishart, "freedom", "scale"),
                CovarianceFamily.HalfT => Of(node, CovariancePrior.HalfT, "freedom", "scale", usualFirst: 2),
                _ => Of(node, CovariancePrior.Lkj, "shape", "scale", usualFirst: 1),
            }
        );

    public static object Write(Prior prior) =>
        prior.IsKnown ? prior.Lower
        : prior.Quantile is null
            ? ModelWriter.Inline([
                ("log_density", prior.Formula),
                ("lower", ModelWriter.Finite(prior.Lower)),
                ("upper", ModelWriter.Finite(prior.Upper)),
            ])
        : ModelWriter.Inline([
            ("distribution", prior.Name),
            .. prior.Arguments.Select(each => (each.Key, (object?)each.Value)),
        ]);

    public static object Write(CovariancePrior prior) =>
        ModelWriter.Inline([
            ("distribution", Spelling.Of(prior.Family)),
            (prior.Family == CovarianceFamily.Lkj ? "shape" : "freedom", prior.Shape),
            ("scale", prior.Scale),
        ]);

    private static T Of<T>(
        TomlNode node,
        Func<double, double, T> make,
        string first,
        string second,
        double? usualFirst = null
    )
    {
        node.Allow("distribution", first, second);
        double Number(string key) => node.Required(key, $"this prior takes {first} and {second}").Number;
        return make(node[first] is null && usualFirst is { } usual ? usual : Number(first), Number(second));
    }

    private enum Family
    {
        Normal,
        Uniform,
        Lognormal,
        HalfT,
    }
}
