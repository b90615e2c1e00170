using ChoiceAD.Data;
using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>Matches the people of a forecast with their past choices, by id.</summary>
internal sealed class History
{
    /// <summary>A person's own posterior needs more draws than a sum over people does.</summary>
    public const int Boost = 4;

    private readonly EstimationJob past;
    private readonly int[] matches;
    private readonly bool areMatchedByRow;

    public History(EstimationJob past, EstimationJob future)
    {
        if (past.Bound.Model.Layout.Person is null || past.Function.Kernel.DrawsByPath || !past.Function.IsMixed)
            throw new ModelException(
                "the past choices",
                "they inform a forecast only in a panel with random coefficients or classes",
                "Add person under [data] and some mixing, or leave them out."
            );
        this.past = past;
        areMatchedByRow =
            past.Bound.Model.Layout is { Tasks.IsEmpty: false, Person.Text: TaskStacker.Respondent }
            && past.Bound.Given.Find(TaskStacker.Respondent, exact: false) is null
            && past.Bound.Given.Fingerprint() != future.Bound.Given.Fingerprint();
        var units = past
            .Sample.People.Index()
            .ToDictionary(each => past.Bound.Ids.PersonId(each.Item.FirstCell), each => each.Index);
        matches = Array.ConvertAll(future.Sample.People, person =>
            units.GetValueOrDefault(future.Bound.Ids.PersonId(person.FirstCell), -1)
        );
    }

    public IEnumerable<string> Warnings
    {
        get
        {
            if (areMatchedByRow)
                yield return "No column says who each respondent is, so the two files' people are matched by their row. "
                    + "Unless both list the same people in the same order, this gives them other people's tastes. "
                    + "Name their id with person under [data].";
            if (matches.Count(match => match < 0) is > 0 and var count)
                yield return $"{Text.Count(count)} of {Text.Count(matches.Length)} people have no past "
                    + "choices, and get the population's tastes.";
        }
    }

    /// <summary>The effort that a forecast on adaptive draws starts from.</summary>
    public double FirstEffort => Boost * past.Effort!.Effort;

    /// <summary>Where the nodes of each person who is forecast lie.</summary>
    public Proposals Proposals => field ??= past.AdaptiveFor(past.Function).Adapt(past.Start!).Select(matches);

    /// <summary>The forecast's problem, on the draws that each person's past choices are weighed on.</summary>
    /// <param name="future">What is forecast.</param>
    /// <param name="effort">How many adaptive draws to take; null for <see cref="FirstEffort"/>.</param>
    /// <param name="stream">Different streams of adaptive draws have independent errors.</param>
    public ChoiceProblem Problem(
        EstimationJob future,
        double? effort = null,
        int stream = AdaptiveProblems.ReportedStream
    )
    {
        future = Align(future);
        if (!future.IsAdaptive)
            return future.Problem();

        // Not ForAdapting: a copula's weights suit a sum over people, but make one person's probabilities noisier.
        var problems = future.AdaptiveFor(future.Function);
        return future.On(problems.Integrator(Proposals, effort ?? FirstEffort, stream));
    }

    private EstimationJob Align(EstimationJob future) =>
        future with
        {
            Sample = future.Sample with
            {
                People =
                [
                    .. future.Sample.People.Select(
                        (person, unit) =>
                            matches[unit] < 0 ? person : person with { Index = past.Sample.People[matches[unit]].Index }
                    ),
                ],
            },
        };

    public PastChoices Choices() => new(past.Function, past.Sample, matches);
}
