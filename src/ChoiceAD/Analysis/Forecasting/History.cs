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

    /// <summary>The forecast's problem, on the draws that each person's past choices are weighed on.</summary>
    public ChoiceProblem Problem(EstimationJob future, double? effort = null)
    {
        future = Align(future);
        return future.IsAdaptive
            ? future.On(
                future
                    .AdaptiveFor(future.Function)
                    .Integrator(
                        past.AdaptiveFor(past.Function).Adapt(past.Start!).Select(matches),
                        effort ?? Boost * past.Effort!.Effort,
                        AdaptiveProblems.ReportedStream
                    )
            )
            : future.Problem();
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
