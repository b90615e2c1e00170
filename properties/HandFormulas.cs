namespace ChoiceAD.Properties;

/// <summary>McFadden and Train's (2000) score, from section III, and their Lemma 5 Hessian, as plain loops.</summary>
public class HandFormulas
{
    [Property(Arbitrary = [typeof(RandomModel)], MaxTest = 30)]
    public void The_automatic_score_and_Hessian_are_the_paper_s(RandomModel any)
    {
        // The lemma is for a logit with normal coefficients.
        var normal = any with { Kernel = 0, First = 1, Second = 1, Ties = 1, Weights = 0 };
        var full = normal.Data;
        var (sizes, names) = (full.Numbers("size"), full.Text("alternative"));
        var data = full.Rows([
            .. Enumerable.Range(0, full.RowCount).Where(row => any.Gaps == 0 || names[row] == "a" || sizes[row] > 0.9),
        ]);
        var theta = new RandomStream(any.Seed).NextNormals(5).ToArray();
        var model = normal.Model.Estimate(new() { Draws = 7 });
        var function = model.Differentiate(data, OneThread);
        var (scores, hessian) = ByHand(data, function.Draws(), theta);
        Close(scores.SelectMany(row => row), function.Scores(theta).SelectMany(row => row));
        Close(hessian.Cast<double>(), function.Hessian(theta).SelectMany(row => row));

        // Once more through the evaluator that a fit takes.
        using var problem = EstimationJob.For(BoundModel.Bind(model, data), new(OneThread)).Problem();
        Close(
            hessian.Cast<double>(),
            problem
                .Likelihood.Differentiate(Vector.Build.Dense(theta), Algebra.Range(5), hessian: true)
                .Hessian.Enumerate()
        );
    }

    // α = β + Λζ makes utility linear in θ = (β, Λ), with attributes (x, x ζ).
    private static (List<double[]> Scores, double[,] Hessian) ByHand(Table data, Table draws, double[] theta)
    {
        var (x, w, chosen, situations, people) = (
            data.Numbers("x"),
            data.Numbers("w"),
            data.Numbers("choice"),
            data.Numbers("situation"),
            data.Numbers("person")
        );
        var (first, second) = (draws.Numbers("normal:x"), draws.Numbers("normal:w"));
        var (scores, hessian) = (new List<double[]>(), new double[5, 5]);
        foreach (var (index, person) in Enumerable.Range(0, data.RowCount).GroupBy(row => people[row]).Index())
        {
            var (probability, slope, curvature) = (0.0, new double[5], new double[5, 5]);
            for (var draw = 7 * index; draw < 7 * index + 7; draw++)
            {
                var (likelihood, gap, variance) = (1.0, new double[5], new double[5, 5]);
                foreach (var rows in person.GroupBy(row => situations[row]).Select(group => group.ToArray()))
                {
                    var attributes = rows.Select(row =>
                            new[] { x[row], w[row], x[row] * first[draw], w[row] * first[draw], w[row] * second[draw] }
                        )
                        .ToArray();
                    var levels = attributes
                        .Select(each => Math.Exp(each.Zip(theta, (value, weight) => value * weight).Sum()))
                        .ToArray();
                    var (logit, taken) = (
                        levels.Select(level => level / levels.Sum()).ToArray(),
                        Array.FindIndex(rows, row => chosen[row] == 1)
                    );
                    var mean = Enumerable
                        .Range(0, 5)
                        .Select(k => logit.Select((share, j) => share * attributes[j][k]).Sum())
                        .ToArray();
                    likelihood *= logit[taken];
                    for (var k = 0; k < 5; k++)
                    {
                        gap[k] += attributes[taken][k] - mean[k];
                        for (var l = 0; l < 5; l++)
                        {
                            for (var j = 0; j < rows.Length; j++)
                                variance[k, l] +=
                                    logit[j] * (attributes[j][k] - mean[k]) * (attributes[j][l] - mean[l]);
                        }
                    }
                }

                probability += likelihood;
                for (var k = 0; k < 5; k++)
                {
                    slope[k] += likelihood * gap[k];
                    for (var l = 0; l < 5; l++)
                        curvature[k, l] += likelihood * (gap[k] * gap[l] - variance[k, l]);
                }
            }

            scores.Add([.. slope.Select(value => value / probability)]);
            for (var k = 0; k < 5; k++)
            {
                for (var l = 0; l < 5; l++)
                    hessian[k, l] += curvature[k, l] / probability - scores[^1][k] * scores[^1][l];
            }
        }

        return (scores, hessian);
    }
}
