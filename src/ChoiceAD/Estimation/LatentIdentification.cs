using ChoiceAD.Binding;

namespace ChoiceAD.Estimation;

/// <summary>
/// Names the normalisations that a model's latent variables lack, and variation within a person that the data cannot
/// show.
/// </summary>
internal static class LatentIdentification
{
    public static void Check(BoundModel bound)
    {
        var function = bound.Function;
        var questions = function.Outcomes.OfType<Indicators>().SelectMany(group => group.Questions).ToList();
        foreach (var question in questions)
            CheckAnswers(bound, question);
        foreach (var latent in bound.Model.IndicatorGroups.SelectMany(group => group.On).DistinctBy(each => each.Text))
            CheckNormalisation(
                function,
                latent,
                questions.FindAll(question => question.Loadings.Any(each => each.Latent == latent.Text))
            );

        foreach (
            var random in function.Mixing.Randoms.Where(each =>
                each.Distribution.VariesInItsIndex && !bound.Sample.IsPanel
            )
        )
        {
            string[] names = [$"sd:{random.Name}", $"within:{random.Name}"];
            if (names.All(function.IsFree))
                throw new IdentificationException(
                    names,
                    random.Place,
                    $"{Text.List(names)} cannot be told apart, since no one makes more than one choice",
                    "Add person under [data], or remove within."
                );
        }
    }

    private static void CheckAnswers(BoundModel bound, Question question)
    {
        var sample = bound.Sample;
        var place = bound
            .Model.IndicatorGroups.SelectMany(group => group.Columns)
            .First(column => column.Text == question.Name)
            .Place;
        var answers = sample
            .People.Where(person => sample.Numbers(question.Answered)[person.FirstCell] > 0)
            .Select(person => sample.Numbers(question.Answer)[person.FirstCell]);
        var given = sample.AllRanks.Union(answers.Distinct().Take(Math.Max(2, question.Levels.Count))).ToHashSet();
        if (given.Count < 2)
            throw new IdentificationException(
                [],
                place,
                $"the indicator '{question.Name}' has "
                    + $"{(given.Count == 0 ? "no answer" : "the same answer from everyone")}",
                "Remove it, or check skip."
            );
        foreach (var (_, level) in question.Levels.Index().Where(each => !given.Contains(each.Index)))
            throw new IdentificationException(
                [],
                place,
                $"no one answers '{level}' to '{question.Name}', so a cut point has no estimate",
                "Leave that level out, or merge it with its neighbour."
            );
    }

    // A latent that multiplies an attribute by itself has the units of utility, and needs neither normalisation.
    private static void CheckNormalisation(ChoiceFunction function, Entry latent, List<Question> questions)
    {
        var name = latent.Text;
        var isAffine = function.Mixing.Find(name).Distribution.Form is Form.LinearInNormals or Form.LinearInOwnDraw;
        bool IsPinned(string stem) =>
            function.Parameters.Any(each => each.Stem == stem && each is { IsFixed: true, Start: not 0 });
        bool HasFixedCoefficient(Term term) =>
            term.Coefficient.Descendants().Any(node => (node as RandomValue)?.Name == name)
            && term.Coefficient.Descendants().OfType<ParameterValue>().All(each => IsPinned(each.Name));
        if (!isAffine || function.Utilities.Terms.Any(term => term.Simple == name))
            return;

        var loading = questions[0].LoadingName(name);
        var spread = function.IndexOf($"sd:{name}") >= 0 ? $"sd:{name}" : $"chol:{name}:{name}";
        var hasScale =
            !function.IsFree(spread)
            || questions.Exists(each => IsPinned(each.LoadingName(name)))
            || function.Utilities.Terms.Any(HasFixedCoefficient)
            || function.Parameters.Any(each =>
                IsPinned(each.Stem)
                && (
                    each.Stem.StartsWith($"mean:{name}:", StringComparison.Ordinal)
                    || each.Stem.EndsWith($":{name}", StringComparison.Ordinal)
                )
            );
        var origins = questions
            .SelectMany(question => question.Own)
            .Select(each => each.Name)
            .Where(each => !each.StartsWith("sd:", StringComparison.Ordinal))
            .ToList();
        var hasOrigin = function.Parameters.Any(each =>
            each.IsFixed && (each.Stem == name || origins.Contains(each.Stem))
        );

        string[] lacks = [.. hasScale ? [] : new[] { "a scale" }, .. hasOrigin ? [] : new[] { "an origin" }];
        string[] fixes =
        [
            .. hasScale ? [] : new[] { $"fix '{loading}' or '{spread}' at 1" },
            .. hasOrigin ? [] : new[] { $"fix '{origins[0]}' or '{name}' at 0" },
        ];
        if (lacks.Length > 0)
            throw new IdentificationException(
                [.. hasScale ? [] : new[] { loading, spread }, .. hasOrigin ? [] : new[] { origins[0], name }],
                latent.Place,
                $"the latent variable '{name}' is not identified: it lacks {string.Join(" and ", lacks)}",
                $"Under [parameters], {string.Join(", and ", fixes)}."
            );
    }
}
