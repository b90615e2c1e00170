namespace ChoiceAD.Binding;

/// <summary>
/// An alternative such as "neither" has no attributes, and files leave them blank. They then add nothing to its
/// utility. What a fit took for an opt-out stays one, whatever new data or a scenario put in its cells.
/// </summary>
internal sealed class OptOuts(Utilities utilities, Sample sample, Scope scope, Vocabulary? fitted)
{
    /// <summary>For each opt-out, the keys of its blank terms.</summary>
    public Dictionary<string, IReadOnlyList<string>> Found { get; } = [];

    /// <summary>Each term's name. The terms of one expression share theirs, so later ones are numbered.</summary>
    private string[] Keys
    {
        get
        {
            var seen = new Dictionary<string, int>();
            string Key(Term term) =>
                (seen[term.Name] = seen.GetValueOrDefault(term.Name) + 1) is > 1 and var count
                    ? $"{term.Name} ({count})"
                    : term.Name;
            return field ??= [.. utilities.Terms.Select(Key)];
        }
    }

    private Cells Cells => sample.Cells;

    /// <summary>The cells on offer, by their alternative.</summary>
    private ILookup<int, int> Offered =>
        field ??= sample
            .Situations.SelectMany(situation => situation.Cells)
            .Distinct()
            .ToLookup(cell => sample.Alternatives.Templates[Cells.Alternatives[cell]]);

    /// <summary>The utilities, with zeros in place of the opt-outs' blanks.</summary>
    public Utilities Filled()
    {
        var terms = utilities.Terms;
        var gapped = terms
            .Select(term => term.Attribute.Indexed?.Columns.Value ?? term.Attribute)
            .Distinct()
            .Select(Cells.Numbers)
            .Where(values => sample.AllRanks.Any(Array.Exists(values, double.IsNaN)))
            .ToList();
        if (gapped.Count == 0 && fitted is null or { OptOuts.Count: 0 })
            return utilities;

        var positions = sample.AllRanks.Union(Offered.Select(same => (double)same.Key)).Order().Select(key => (int)key);
        foreach (var position in positions)
        {
            var name = sample.Alternatives.Names[position];
            var blank =
                fitted?.OptOuts.GetValueOrDefault(name) is { } known
                    ? Array.FindAll(Algebra.Range(terms.Length), term => known.Contains(Keys[term]))
                : gapped.Exists(values => All(Offered[position], cell => double.IsNaN(values[cell])))
                    ? BlankTerms(terms, position)
                : [];
            if (blank.Length == 0)
                continue;

            Found[name] = [.. blank.Select(term => Keys[term])];
            terms = Zeroed(terms, blank, position);
            scope.Warnings.Add(
                $"The alternative '{name}' has no value of {Text.List(blank.Select(term => terms[term].Name).Distinct())} on any row"
                    + $"{(fitted?.OptOuts.ContainsKey(name) == true ? " that the fit saw" : "")}, so it is taken as an "
                    + "opt-out, to whose utility they add nothing."
            );
        }
        return utilities with { Terms = terms };
    }

    private static ImmutableArray<Term> Zeroed(ImmutableArray<Term> terms, int[] blank, int position)
    {
        Expr Zero(Expr value, IndexedColumn? indexed = null) =>
            new ByAlternative(new Dictionary<int, Expr> { [position] = Expr.Zero }, value) { Indexed = indexed };
        var groups = blank
            .Select(term => terms[term].Attribute.Indexed?.Columns)
            .OfType<IndexedColumns>()
            .Distinct()
            .ToDictionary(old => old, old => new IndexedColumns(old.Level, Zero(old.Value), old.Name));
        Term Without(Term term) =>
            term with
            {
                Attribute = Zero(
                    term.Attribute,
                    term.Attribute.Indexed is { } old ? old with { Columns = groups[old.Columns] } : null
                ),
            };
        return [.. terms.Select((term, index) => blank.Contains(index) ? Without(term) : term)];
    }

    private bool All(IEnumerable<int> cells, Func<int, bool> holds) => sample.AllRanks.All(cells.All(holds));

    /// <summary>The terms that are blank for an alternative, if all its other terms say nothing of what it offers.</summary>
    private int[] BlankTerms(ImmutableArray<Term> terms, int position)
    {
        var own = Offered[position];
        int[] others = [.. Offered.Where(each => each.Key != position).SelectMany(each => each)];
        bool HasOnlyBlanks(Term term) =>
            !own.Any()
            || (
                Cells.Culprit(term.Attribute, own.First()) is { } column
                && own.All(cell => column.Label(Cells.Rows[cell]) is null)
            );
        bool IsBlank(Term term) =>
            All(own, cell => double.IsNaN(Cells.Numbers(term.Attribute)[cell]))
            && sample.AllRanks.All(HasOnlyBlanks(term))
            && !All(others, cell => Cells.Numbers(term.Attribute)[cell] is 0 or double.NaN);

        // Its constant, and what people's traits add to it, are no attributes.
        bool SaysNothing(Term term) =>
            All(own, cell => Cells.Numbers(term.Attribute)[cell] == 0)
            || All(others, cell => Cells.Numbers(term.Attribute)[cell] == 0);
        var blank = Array.FindAll(Algebra.Range(terms.Length), term => IsBlank(terms[term]));
        return terms.Where((_, index) => !blank.Contains(index)).All(SaysNothing) ? blank : [];
    }
}
