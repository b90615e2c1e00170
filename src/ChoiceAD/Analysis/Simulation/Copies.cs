using ChoiceAD.Binding;
using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>A frequency stands for that many people, and in a simulation each of them chooses afresh.</summary>
internal static class Copies
{
    /// <summary>The most people with several choices each who are simulated one by one.</summary>
    private const int MostPeople = 2_000_000;

    /// <summary>A sample with fresh first choices for every copy of every person.</summary>
    /// <param name="job">The model and its people.</param>
    /// <param name="values">The parameters.</param>
    /// <param name="seed">Fixes the choices.</param>
    /// <param name="once">From some people and a seed to one fresh set of choices for each.</param>
    public static Sample Resampled(EstimationJob job, Vector values, int seed, Func<Sample, int, Sample> once)
    {
        var sample = job.Sample;
        IEnumerable<Person> Round(int copy)
        {
            var some = sample with { People = Array.FindAll(sample.People, person => person.Frequency > copy) };
            return once(some, (int)RandomStream.Hash(seed, copy))
                .People.Select(person => person with { Frequency = 1 });
        }

        if (sample.IsPanel)
            RequireFew(sample);
        var people = sample.IsPanel
            ? Algebra.Range((int)sample.People.Max(person => person.Frequency)).SelectMany(Round)
            : ByChoice(job, values, seed);
        return sample with { People = [.. people.Select((person, index) => person with { Index = index })] };
    }

    /// <summary>
    /// A table in which the copies are people of their own, with new ids. Those who make one choice are grouped by it,
    /// and that alternative is given for each group; null where the choices are still to be drawn.
    /// </summary>
    public static (Table Table, int[]? Chosen) Apart(Table data, EstimationJob job, Vector values, int seed)
    {
        var layout = job.Bound.Model.Layout;
        var sample = job.Sample;
        var choosesOnce = !sample.IsPanel && layout is { Ranked: false, Worst: null } && !job.Function.NeedsLikelihood;
        if (!choosesOnce)
            RequireFew(sample);
        var copies = choosesOnce
            ? ByChoice(job, values, seed).ToList()
            :
            [
                .. sample.People.SelectMany(person =>
                    Enumerable.Repeat(person with { Frequency = 1 }, (int)person.Frequency)
                ),
            ];

        // Rows that are not on offer go with their situation.
        var groups = job.Bound.Ids.Groups.ToDictionary(group => job.Bound.Ids.SituationKey(group[0]));
        int[] RowsOf(Person person) =>
            [
                .. person
                    .Situations.SelectMany(situation => groups[job.Bound.Ids.SituationKey(situation.Cells[0])])
                    .Select(cell => sample.Cells.Rows[cell])
                    .Distinct()
                    .Order(),
            ];
        var rows = copies.ConvertAll(RowsOf);
        Table WithEach(Table table, string column, Func<int, double> value) =>
            table.WithNumbers(table.Get(column).Name, rows.SelectMany((own, copy) => own.Select(_ => value(copy))));

        var apart = WithEach(data.Pick([.. rows.SelectMany(own => own)]), layout.Frequency!.Text, copy =>
            copies[copy].Frequency
        );
        if ((layout.Person ?? layout.Situation) is { } id)
            apart = WithEach(apart, id.Text, copy => copy + 1);
        return (
            apart,
            choosesOnce ? [.. copies.Select(person => sample.AlternativeOf[person.Situations[0].Chosen])] : null
        );
    }

    private static void RequireFew(Sample sample) =>
        Limits.Require(
            sample.PersonCount,
            MostPeople,
            "frequency",
            "people to simulate one by one",
            "Use smaller frequencies, or sampling weights."
        );

    /// <summary>Each copy has tastes of their own, so their choices are multinomial in the population's probabilities.</summary>
    private static IEnumerable<Person> ByChoice(EstimationJob job, Vector values, int seed)
    {
        var probabilities = AmountSimulator.Probabilities(job, values);
        var random = new RandomStream(seed, 24);
        foreach (var person in job.Sample.People)
        {
            var situation = person.Situations[0];
            var counts = Counting.Multinomial(
                random,
                person.Frequency,
                Array.ConvertAll(situation.Cells, cell => probabilities[cell])
            );
            foreach (var (cell, count) in situation.Cells.Zip(counts).Where(each => each.Second > 0))
                yield return person with
                {
                    Situations = [situation with { Chosen = cell }],
                    Frequency = count,
                };
        }
    }
}
