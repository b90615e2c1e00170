using ChoiceAD.Binding;
using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>Sorts a model's terms into attributes, and finds the values over which each one ranges.</summary>
internal sealed class AttributeRanges
{
    /// <summary>A curve in one variable is traced well enough by so many of its values.</summary>
    private const int MostValues = 200;

    private const int MostKinds = 100;

    private readonly EstimationJob job;
    private readonly (string Name, Term[] Terms)[] attributes;
    private readonly List<string> traits = [];

    /// <param name="job">The fitted model.</param>
    /// <param name="grouped">Attributes that are made of several variables.</param>
    public AttributeRanges(EstimationJob job, IReadOnlyDictionary<string, IReadOnlyList<string>> grouped)
    {
        this.job = job;
        var model = job.Bound.Model;
        if (job.Function.Utilities.Remainder != Expr.Zero || job.Function.Kernel.Coefficients.Any())
            throw new ModelException(
                "importance",
                $"this {model.Kernel.Title(model.Layout)} model's utility is no sum of coefficients times attributes, as with regret or an estimated power",
                "Compare scenarios with predict."
            );

        var variables = job.Function.Utilities.Terms.ToDictionary(
            term => term,
            term => Marginals.Outermost(job, [term.Attribute]).Distinct().ToLookup(IsOfThePerson)
        );
        var known = variables.Values.SelectMany(own => own[false]).ToList();
        foreach (var name in grouped.Values.SelectMany(members => members).Where(name => !known.Contains(name)))
            throw new ModelException(
                "the attributes",
                $"'{name}' is no attribute in the utility",
                Text.Suggest(name, known)
            );

        string Group(string variable) => grouped.FirstOrDefault(each => each.Value.Contains(variable)).Key ?? variable;
        var named = variables.Where(each => each.Value[false].Any()).ToList();
        attributes =
        [
            .. named
                .GroupBy(each => string.Join(" with ", each.Value[false].Select(Group).Distinct()), each => each.Key)
                .Select(same => (same.Key, same.ToArray())),
        ];
        traits.AddRange(named.SelectMany(each => each.Value[true]).Distinct());
        if (attributes.Length < 2)
            throw new ModelException(
                "importance",
                "the utility has fewer than two attributes",
                "There is nothing to compare."
            );

        Warnings =
        [
            .. named
                .Where(each => each.Value[false].Select(Group).Distinct().Count() > 1)
                .Select(each =>
                    $"The term '{each.Key.Name}' joins several attributes, and counts as one of its own. Group them to count them together."
                )
                .Distinct(),
        ];
    }

    public string[] Names => Array.ConvertAll(attributes, each => each.Name);

    public string[] Warnings { get; }

    /// <summary>The importances overall and by class, as a function of the parameters.</summary>
    public SmoothFunction Importance()
    {
        // Where a trait changes what an attribute is worth, people with other traits have other ranges.
        var labels = traits.ConvertAll(name => job.Sample.Cells.Labels(job.Bound.Scope.Lookup(name)!));
        var kinds = job
            .Sample.People.GroupBy(person => string.Join('\0', labels.Select(each => each[person.FirstCell])))
            .ToList();
        Limits.Require(
            kinds.Count,
            MostKinds,
            "importance",
            $"kinds of person, by {Text.List(traits)},",
            "Put such traits in a random coefficient's mean, or group their values."
        );
        (double, SmoothFunction[]) Of(IEnumerable<Person> people)
        {
            var sample = job.Sample with { People = [.. people] };
            var ranges = Array.ConvertAll(attributes, each =>
                (Array.ConvertAll(each.Terms, term => term.Coefficient), ValuesOf(each.Terms, sample))
            );
            var population = new Population(job.Function, sample);
            return (
                sample.TotalWeight,
                Array.ConvertAll(Algebra.Range(job.Function.Classes.Count), index =>
                    population.Importance(ranges, index)
                )
            );
        }

        return ImportanceSums.Of(kinds.ConvertAll(Of));
    }

    private bool IsOfThePerson(string name)
    {
        var labels = job.Sample.Cells.Labels(job.Bound.Scope.Lookup(name)!);
        return !job.Function.Kernel.HasOneIndex
            && job.Sample.Situations.All(situation =>
                situation.Cells.All(cell => labels[cell] == labels[situation.Cells[0]])
            );
    }

    /// <summary>The distinct rows of some terms' attributes. An opt-out's blanks are no values.</summary>
    private Matrix ValuesOf(Term[] terms, Sample sample)
    {
        var columns = Array.ConvertAll(terms, term => sample.Numbers(term.Attribute));
        var cells = sample
            .Situations.SelectMany(situation => situation.Cells)
            .Where(cell => !job.Bound.OptOuts.ContainsKey(sample.Alternatives.Names[sample.AlternativeOf[cell]]))
            .ToList();
        var extremes = columns.SelectMany(column =>
            new[] { cells.MinBy(cell => column[cell]), cells.MaxBy(cell => column[cell]) }
        );
        string Key(int cell) => string.Join(' ', columns.Select(column => Text.Exact(column[cell])));
        var distinct = terms.Length == 1 ? [] : cells.DistinctBy(Key).OrderBy(cell => columns[0][cell]).ToList();
        var some = distinct
            .Where((_, place) => place % (distinct.Count / MostValues + 1) == 0)
            .Concat(extremes)
            .DistinctBy(Key);
        return Matrix.Build.DenseOfRowArrays(some.Select(cell => Array.ConvertAll(columns, column => column[cell])));
    }
}
