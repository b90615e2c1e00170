using ChoiceAD.Analysis;
using ChoiceAD.Estimation;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>Each person's tastes and class given their choices (Train 2009, chapter 11).</summary>
public sealed class Conditionals : Printable
{
    private readonly Section summary;

    internal Conditionals(FitResult result, EstimationJob job)
    {
        var function = job.Function;
        var sample = job.Sample;
        if (!function.IsMixed)
            throw new ModelException(
                "conditionals",
                "everyone has the same tastes in this model",
                "Fit one with random coefficients or latent classes."
            );
        var classes = function.Classes.Count;
        var coefficients = function.PersonalCoefficients.ToList();
        using var problem = job.ConditionalProblem(job.Start!, History.Boost);
        var rows = Posteriors.Of(problem, coefficients.ConvertAll(each => each.Value)).Values(job.Start!);
        string[] names =
        [
            .. coefficients.Select(each => $"mean:{each.Name}"),
            .. coefficients.Select(each => $"sd:{each.Name}"),
            .. Enumerable.Range(1, classes > 1 ? classes : 0).Select(number => $"class:{number}"),
        ];
        ByPerson = names
            .Index()
            .Aggregate(
                Table.Empty.WithLabels(
                    "person",
                    sample.People.Select(person => job.Bound.Ids.PersonId(person.FirstCell))
                ),
                (table, each) => table.WithNumbers(each.Item, rows.Column(each.Index))
            );
        var weights = Vector.Build.Dense(sample.Weights) / sample.Weights.Sum();
        object[] Row(string name, int column, bool hasSpread)
        {
            var mean = rows.Column(column) * weights;
            return
            [
                name,
                mean,
                Math.Sqrt((rows.Column(column) - mean).PointwisePower(2) * weights),
                hasSpread
                    ? Math.Sqrt(rows.Column(coefficients.Count + column).PointwisePower(2) * weights)
                    : double.NaN,
            ];
        }

        summary = new(
            "Tastes given each person's choices",
            ["Coefficient", "Mean of the means", "Spread between people", "Spread within a person"],
            [
                .. coefficients.Select((each, column) => Row(each.Name, column, true)),
                .. names.Index().Skip(2 * coefficients.Count).Select(each => Row(each.Item, each.Index, false)),
            ],
            "In a well-specified model the mean is the population's, and the two variances add up to the population's."
        );
        var thin = function.Dimensions.IsEmpty
            ? 0
            : rows.Column(rows.ColumnCount - 1).Count(effective => effective < 5);
        Warnings =
        [
            .. result.Caveats(job),
            .. thin > 0
                ?
                [
                    $"For {Text.Count(thin)} of the people, fewer than 5 draws carry the posterior, "
                        + "so their figures are rough. Fit with adaptive draws, which are the default.",
                ]
                : Array.Empty<string>(),
        ];
    }

    /// <summary>
    /// A row for each person: <c>mean:</c> and <c>sd:</c> of each coefficient, and the probability of each
    /// <c>class:</c>.
    /// </summary>
    public Table ByPerson { get; }

    internal override IEnumerable<Section> Sections() => [summary];

    internal override IEnumerable<(string Key, object? Value)> Fields()
    {
        var columns = ByPerson
            .ColumnNames.Skip(1)
            .Select(name => (Name: name, Values: ByPerson.Numbers(name)))
            .ToList();
        return
        [
            (
                "summary",
                summary.Rows.Select(row =>
                    Json.Object(("name", row[0]), ("mean", row[1]), ("between", row[2]), ("within", row[3]))
                )
            ),
            (
                "persons",
                ByPerson
                    .Text("person")
                    .Select(
                        (id, row) =>
                            Json.Object([
                                ("person", id),
                                .. columns.Select(column => (column.Name, (object?)column.Values[row])),
                            ])
                    )
            ),
        ];
    }
}
