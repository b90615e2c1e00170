namespace ChoiceAD.Specification;

/// <summary>The kinds of joint distribution, each of which is a key of its table.</summary>
internal enum JointKind
{
    Copula,
    LogDensity,
    Mixture,
    Flexible,
    Weights,
}

/// <summary>A [joint.NAME] table of a model file.</summary>
internal static class JointFormat
{
    private static readonly string[] Kinds = ["copula", "log_density", "mixture", "flexible", "weights"];

    public static Model Read(Model model, TomlNode table)
    {
        table.Allow(["coefficients", .. Kinds, "rotation", "lower", "upper"]);
        var members = table.Required("coefficients", "those that go together").Labels;
        if (table.Entries.FindAll(entry => Kinds.Contains(entry.Key)) is not [var kind])
            throw new ModelException(
                table.Place,
                $"'{table.Key}' does not have just one of the keys {Text.List(Kinds)}",
                "Give one."
            );

        table.Allow([
            "coefficients",
            kind.Key,
            .. kind.Key == "copula" ? ["rotation"]
            : kind.Key == "log_density" ? ["lower", "upper"]
            : Array.Empty<string>(),
        ]);
        var isAutomatic = kind is { IsList: false, IsTable: false, Label: "automatic" };
        double End(string key, string member, double otherwise) =>
            table[key]?.Allow(members)[member]?.Number ?? otherwise;
        var joint = kind.Placed(() =>
            kind.Key switch
            {
                "copula" => Joint.Copula(kind.As<CopulaFamily>(), table["rotation"]?.Integer ?? 0),
                "mixture" => isAutomatic ? Joint.AutomaticMixture : Joint.Mixture(kind.Integer),
                "flexible" => isAutomatic ? Joint.AutomaticFlexible : Joint.Flexible(kind.Labels),
                "weights" => Joint.Weights(kind.Integer),
                _ => members.Aggregate(Joint.LogDensity(kind.String), (sofar, each) =>
                    sofar.Between(
                        each,
                        End("lower", each, double.NegativeInfinity),
                        End("upper", each, double.PositiveInfinity)
                    )
                ),
            }
        );
        return model.Joint(table.Key, members, joint);
    }

    public static (string, object?)[] Write(ImmutableArray<Entry> members, Joint joint)
    {
        object? Ends(Func<(string Member, double Lower, double Upper), double> end) =>
            joint.Bounds.Any(each => double.IsFinite(end(each)))
                ? ModelWriter.Inline(joint.Bounds.Select(each => (each.Member, (object?)ModelWriter.Finite(end(each)))))
                : null;
        object value = joint switch
        {
            { IsAutomatic: true } => "automatic",
            { Kind: JointKind.Copula } => Spelling.Of(joint.Family),
            { Kind: JointKind.Flexible } => joint.Layers.Cast<object>().ToArray(),
            _ => joint.Formula ?? (object)joint.Size,
        };
        return
        [
            ("coefficients", members.ToArray()),
            (Kinds[(int)joint.Kind], value),
            ("rotation", joint is { Kind: JointKind.Copula, Size: > 0 } ? joint.Size : null),
            ("lower", Ends(each => each.Lower)),
            ("upper", Ends(each => each.Upper)),
        ];
    }
}
