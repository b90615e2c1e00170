namespace ChoiceAD.Examples;

/// <summary>A hand-derived score for a lognormal coefficient, with a planted mistake that the checker finds.</summary>
internal static class ScoreCheck
{
    private const int Draws = 20,
        Modes = 4;

    public static void Run()
    {
        var data = Table.Read("examples/data/travel-mode.csv");
        var model = Model
            .LongLayout("individual", "mode", "choice")
            .Generic("gc")
            .Random("gc", Distribution.LogNormal.Negated())
            .Estimate(new() { Draws = Draws });

        var likelihood = model.Differentiate(data);
        var normals = likelihood.Draws().Numbers("normal:gc");
        Console.WriteLine(likelihood.CheckScores(values => MyScores(values, data, normals)));
    }

    private static double[][] MyScores(double[] values, Table data, double[] normals) =>
        [
            .. data.Numbers("gc")
                .Zip(data.Numbers("choice"))
                .Chunk(Modes)
                .Select(
                    (rows, person) =>
                    {
                        double total = 0,
                            byLocation = 0,
                            byScale = 0;
                        foreach (var normal in normals.AsSpan(person * Draws, Draws))
                        {
                            var coefficient = -Math.Exp(values[0] + values[1] * normal);
                            var chosen = rows.Single(row => row.Second == 1).First;
                            var levels = rows.Select(row => Math.Exp(coefficient * (row.First - chosen))).ToArray();
                            var slope =
                                (chosen - rows.Zip(levels, (row, level) => row.First * level).Sum() / levels.Sum())
                                / levels.Sum();
                            total += 1 / levels.Sum();
                            byLocation += slope * coefficient;

                            // The mistake: the coefficient's derivative in its scale is coefficient * normal, with no
                            // minus.
                            byScale += slope * -coefficient * normal;
                        }

                        return new[] { byLocation / total, byScale / total };
                    }
                ),
        ];
}
