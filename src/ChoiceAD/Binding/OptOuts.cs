namespace ChoiceAD.Binding;

/// <summary>
/// An alternative such as "neither" has no attributes, and files leave them blank. They then add nothing to its
/// utility.
/// </summary>
internal static class OptOuts
{
    public static Utilities Filled(Utilities utilities, Sample sample, Scope scope)
    {
        var cells = sample.Cells;
        var terms = utilities.Terms;
        if (!terms.Any(term => Array.Exists(cells.Numbers(term.Attribute), double.IsNaN)))
            return utilities;

        var offered = sample
            .Situations.SelectMany(situation => situation.Cells)
            .Distinct()
            .ToLookup(cell => sample.Alternatives.Templates[cells.Alternatives[cell]]);
        foreach (var own in offered)
        {
            int[] others = [.. offered.Where(each => each != own).SelectMany(each => each)];
            bool IsBlank(Term term) =>
                own.All(cell => double.IsNaN(cells.Numbers(term.Attribute)[cell]))
                && cells.Culprit(term.Attribute, own.First()) is { } column
                && own.All(cell => column.Label(cells.Rows[cell]) is null)
                && others.Any(cell => cells.Numbers(term.Attribute)[cell] is not (0 or double.NaN));

            // Its constant, and what people's traits add to it, are no attributes.
            bool SaysNothing(Term term) =>
                own.All(cell => cells.Numbers(term.Attribute)[cell] == 0)
                || others.All(cell => cells.Numbers(term.Attribute)[cell] == 0);
            var blank = terms.Where(IsBlank).ToList();
            if (blank.Count == 0 || !terms.Except(blank).All(SaysNothing))
                continue;

            Term Without(Term term) =>
                term with
                {
                    Attribute = new ByAlternative(new Dictionary<int, Expr> { [own.Key] = Expr.Zero }, term.Attribute),
                };
            terms = [.. terms.Select(term => blank.Contains(term) ? Without(term) : term)];
            scope.Warnings.Add(
                $"The alternative '{sample.Alternatives.Names[own.Key]}' has no value of "
                    + $"{Text.List(blank.Select(term => term.Name))} on any row, so it is taken as an "
                    + "opt-out, to whose utility they add nothing."
            );
        }
        return utilities with { Terms = terms };
    }
}
