using ChoiceAD.Estimation;

namespace ChoiceAD;

/// <summary>The paths of the chains.</summary>
internal static class TracePlots
{
    private const int MostParameters = 6;
    private const int MostPoints = 250;

    /// <summary>Those of the parameters with the fewest effective draws.</summary>
    public static IEnumerable<Plot> Of(FitResult result)
    {
        var draws = result.PosteriorDraws;
        foreach (
            var summary in result
                .Chains.Where(each => draws.ColumnNames.Contains(each.Name))
                .OrderBy(each => each.EffectiveSize)
                .Take(MostParameters)
        )
        {
            var values = draws.Numbers(summary.Name);
            var length = values.Length / result.Model.Settings.Chains;
            Series Path(double[] chain, int index) =>
                new($"Chain {index + 1}", Plot.Colours[index])
                {
                    Line =
                    [
                        .. chain
                            .Select((value, step) => ((double)step, value))
                            .Where((_, step) => step % (length / MostPoints + 1) == 0),
                    ],
                    IsThin = true,
                };
            yield return new(summary.Name, 0, length, [.. values.Chunk(length).Take(Plot.Colours.Length).Select(Path)])
            {
                Subtitle = $"{Text.Count(summary.EffectiveSize)} effective draws",
                Across = "kept draw",
                Range = Plot.Around(values.Min(), values.Max()),
            };
        }
    }
}
