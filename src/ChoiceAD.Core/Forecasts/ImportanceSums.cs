namespace ChoiceAD.Core;

/// <summary>Importances over classes and kinds of people.</summary>
internal static class ImportanceSums
{
    /// <summary>Each attribute's importance overall, and then in each class.</summary>
    /// <param name="kinds">For each kind of person, its weight and each class's <see cref="Population.Importance"/>.</param>
    public static SmoothFunction Of(IReadOnlyList<(double Weight, SmoothFunction[] Classes)> kinds) =>
        new(parameters =>
        {
            Tensor Weighted((double Weight, SmoothFunction[] Classes) kind)
            {
                var rows = torch.stack([.. kind.Classes.Select(each => each.At(parameters))]);
                return kind.Weight * rows.narrow(1, 0, rows.shape[1] - 1) * rows.narrow(1, rows.shape[1] - 1, 1);
            }

            var byClass = kinds.Select(Weighted).Aggregate((sum, each) => sum + each);
            return torch.cat([byClass.SumOver(0) / byClass.sum(), (byClass / byClass.SumOver(1, true)).flatten()]);
        });
}
