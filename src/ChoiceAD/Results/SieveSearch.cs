namespace ChoiceAD.Results;

/// <summary>
/// Raises each automatic sieve's degree while BIC by people improves. A skew and a heavy tail need different terms, so
/// it looks two degrees ahead.
/// </summary>
internal static class SieveSearch
{
    private const int MostDegree = 8;

    public static FitResult Run(Model model, Func<Model, FitResult> fit)
    {
        var sieves = model.Randoms.Where(each => each.Distribution.ChoosesDegree).ToList();
        var best = fit(
            sieves.Aggregate(model, (sofar, each) => sofar.Random(each.Name.Text, each.Distribution.OfDegree(1)))
        );
        var notes = new List<string>();
        foreach (var (name, sieve) in sieves)
        {
            var chosen = 1;
            List<string> tried = [$"1: {Text.Number(best.BicByPerson, 7)}"];
            for (var degree = 2; degree <= Math.Min(MostDegree, chosen + 2) && best.Converged; degree++)
            {
                var next = Attempt(() =>
                    fit(
                        best.Model.Random(name.Text, sieve.OfDegree(degree)) with
                        {
                            WarmStart = best.Parameters.ToImmutableDictionary(each => each.Name, each => each.Estimate),
                        }
                    )
                );
                if (next?.Convergence == Convergence.Cancelled)
                    return next;
                tried.Add(
                    $"{degree}: {(next is { Converged: true } ? Text.Number(next.BicByPerson, 7) : "no maximum")}"
                );
                if (next is { Converged: true } && next.BicByPerson < best.BicByPerson)
                {
                    best = next;
                    chosen = degree;
                }
            }
            notes.Add(
                $"The sieve for '{name.Text}' has degree {chosen}, by BIC by people "
                    + $"({string.Join("; ", tried)}). Its errors take that degree as given."
            );
        }
        return best.Warn(notes);
    }

    private static FitResult? Attempt(Func<FitResult> fit)
    {
        try
        {
            return fit();
        }
        catch (IdentificationException)
        {
            return null;
        }
    }
}
