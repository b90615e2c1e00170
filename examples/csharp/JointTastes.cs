namespace ChoiceAD.Examples;

/// <summary>Two tastes from one function, and the same pair under a copula.</summary>
internal static class JointTastes
{
    public static void Run()
    {
        var apart = Model.Read("examples/models/coffee.toml");
        var data = Table.Read(apart.DataFile);

        var bent = apart.RandomTogether(["organic", "fair_trade"], x =>
        {
            var organic = x[0].Location(0.5) + x[0].Spread(1) * x[0].Normal();
            var fairTrade = x[1].Location(0.5) + x[1].Spread(1) * x[1].Normal();
            var bend = x[1].Parameter("bend") * (x[0].Normal().square() - 1);
            return [organic, fairTrade + bend];
        });
        Console.WriteLine(bent.Fit(data));

        var joined = apart.Joint("labels", ["organic", "fair_trade"], Joint.Copula(CopulaFamily.Frank));
        Console.WriteLine(joined.Fit(data));
    }
}
