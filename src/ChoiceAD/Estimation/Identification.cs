using ChoiceAD.Binding;

namespace ChoiceAD.Estimation;

/// <summary>
/// Finds, before any fit, the parameters that the data cannot determine. Nothing here depends on units.
/// </summary>
internal static class Identification
{
    public static void Check(BoundModel bound)
    {
        try
        {
            Require(bound);
        }
        catch (IdentificationException error) when (bound.Model.Settings.Method == Method.Bayes)
        {
            // The priors are proper, so there is a posterior all the same.
            bound.Scope.Warnings.Add($"Only the priors determine {Text.List(error.Parameters)}, since {error.Cause}.");
        }
    }

    private static void Require(BoundModel bound)
    {
        var function = bound.Function;
        var sample = bound.Sample;
        if (sample.InAllSituations(situation => situation.Cells.Length < 2))
            throw new InputException(
                bound.Table.Source,
                "no situation offers more than one alternative",
                "Check the situation, alternative and available keys."
            );
        CheckNeverChosen(bound);
        CheckTerms(function, sample);
        if (bound.Model.OwnDraws is null)
            MixingIdentification.Check(function, sample);
        function.Kernel.CheckIdentification(function, sample);
        LatentIdentification.Check(bound);
    }

    private static void CheckTerms(ChoiceFunction function, Sample sample)
    {
        var utilities = function.Utilities;
        // A coefficient that also appears elsewhere may be identified there.
        var elsewhere = utilities
            .Terms.Where(term => term.Simple is null)
            .Select(term => term.Coefficient)
            .Append(utilities.Remainder)
            .Concat(
                function.Mixing.Randoms.SelectMany(each => each.WithParts).Select(each => each.Formula ?? Expr.Zero)
            )
            .SelectMany(each => each.Descendants())
            .Select(node => (node as ParameterValue)?.Name ?? (node as RandomValue)?.Name)
            .ToHashSet();
        var terms = utilities
            .Terms.Where(term =>
                term.Simple is { } name
                && !elsewhere.Contains(name)
                && (function.IsFree(name) || function.IsFree($"sd:{name}"))
            )
            .ToList();
        var own = function.Kernel.OwnConstant(function);
        var gram = AttributeGram.Of(
            sample,
            [.. terms.Select(term => term.Attribute), .. own is null ? [] : new[] { Expr.One }],
            function.Kernel.HasOneIndex
        );
        if (terms.Where((_, index) => gram[index, index] == 0).ToList() is [var first, ..] constant)
        {
            throw new IdentificationException(
                [.. constant.Select(term => term.Name)],
                first.Place,
                $"{Text.List(constant.Select(term => term.Name))} cannot be estimated: "
                    + (
                        function.Kernel.HasOneIndex
                            ? "the variable is always 0"
                            : "the variable is the same for all alternatives in every "
                                + "situation, so it cancels from every comparison"
                    ),
                function.Kernel.HasOneIndex
                    ? "Remove it."
                    : "List it under specific, multiply it by an attribute of the alternatives, or remove it."
            );
        }

        // Asking what each random coefficient is takes longer than this.
        if (!function.Mixing.Randoms.IsEmpty && Algebra.IndependentColumns(gram).Length == gram.RowCount)
            return;

        // One-signed and tied distributions can tell collinear variables apart by their shape, if barely; the fit
        // judges those.
        var shifts = Algebra
            .Range(terms.Count)
            .Where(index =>
                function.ShiftOf(terms[index], function.Starts) is >= 0 and var shift
                && function.IsFree(function.Parameters[shift].Stem)
            )
            .ToList();
        if (own is not null && shifts.Count > 0)
        {
            shifts.Insert(0, terms.Count);
            terms.Add(new(own, Expr.One, Expr.One));
        }

        terms = [.. shifts.Select(index => terms[index])];
        gram = gram.Select(shifts);
        var kept = Algebra.IndependentColumns(gram);
        if (Algebra.Range(terms.Count).Except(kept).ToList() is not [var lost, ..])
            return;
        var set = Algebra.Dependents(gram, kept, lost).Select(index => terms[index]).ToList();
        var constants =
            set.Take(20).All(term => function.Variation(sample, term.Attribute).All(value => value is 0 or 1 or -1))
            && set.Count > 2;
        throw new IdentificationException(
            [.. set.Select(term => term.Name)],
            terms[lost].Place,
            $"{Text.List(set.Select(term => term.Name))} are "
                + $"collinear{(function.Kernel.HasOneIndex ? "" : " in their differences between alternatives")}, "
                + "so their effects cannot be told apart",
            constants
                ? "There are too many constants or indicators: leave one out as the base, or fix it at 0."
                : "Remove one of them, or fix its coefficient."
        );
    }

    private static void CheckNeverChosen(BoundModel bound)
    {
        var function = bound.Function;
        var alternatives = bound.Sample.Alternatives;
        var counts = new double[alternatives.Count];
        foreach (var person in bound.Sample.People)
        {
            foreach (var situation in person.Situations.Where(situation => situation.Sign > 0))
            {
                foreach (var cell in situation.AlsoChosen.Append(situation.Chosen))
                    counts[bound.Sample.Cells.Alternatives[cell]] += person.Weight;
            }
        }
        counts = bound.Sample.AllRanks.Sum(counts);
        var constants = function
            .Utilities.Terms.Where(term =>
                term.ConstantOf >= 0
                && function.Parameters.Any(each => each.Stem == term.Name && double.IsInfinity(each.Lower))
            )
            .ToList();
        foreach (var position in Algebra.Range(alternatives.Known).Where(position => counts[position] == 0))
        {
            var name = alternatives.Names[position];
            if (function.Kernel.HasOneIndex)
                throw new IdentificationException(
                    [],
                    bound.Model.Kernel.Place,
                    $"the outcome '{name}' never occurs",
                    "Remove that level, or use data in which it does."
                );
            // With a worst choice, not being picked as the worst is evidence too.
            if (bound.Model.Layout.Worst is not null)
                return;
            if (constants.Find(term => term.ConstantOf == position) is { } own)
                throw new IdentificationException(
                    [own.Name],
                    "constants",
                    $"'{name}' is never chosen, so its constant '{own.Name}' would go to minus infinity",
                    $"Remove '{name}' from the data, or fix that constant."
                );
            if (position == alternatives.Base && constants.Count == alternatives.Known - 1)
                throw new IdentificationException(
                    [.. constants.Select(term => term.Name)],
                    "constants",
                    $"the base alternative '{name}' is never chosen, so every constant would go to infinity",
                    $"Remove '{name}' from the data."
                );
        }
    }
}
