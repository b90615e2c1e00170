namespace ChoiceAD.Properties;

/// <summary>
/// Theorem 3's variables and the covariance of simulated moments (McFadden and Train 2000), as plain loops.
/// </summary>
public class PlainLoops
{
    private static readonly Known Mixed = Problems.All["normal"] with
    {
        Situations = 1,
        Truth = Values(("x", 1), ("w", -0.8), ("sd:x", 1.2)),
    };

    [Property]
    public void Theorem_3_s_variables_are_the_paper_s(int seed)
    {
        var data = Mixed.Data(8, seed);
        using var problem = EstimationJob.For(BoundModel.Bind(Mixed.Model, data), new(OneThread)).Problem(11);
        var theta = new RandomStream(seed).NextNormals(3);
        var draws = problem.Draws(new("x", DrawKind.Normal));
        var (x, w, chosen) = (data.Numbers("x"), data.Numbers("w"), data.Numbers("choice"));

        // E[L_i · ½ ((a_i - ā)(b_i - b̄) - Σ_j L_j (a_j - ā)(b_j - b̄))] / P_i, with ā the mean under L.
        double Variable(int person, double[] first, double[] second)
        {
            var (sum, probability) = (0.0, 0.0);
            foreach (var draw in draws[person])
            {
                var logit = Logit(x, w, person, theta, draw);
                double Centred(double[] values, int j) =>
                    values[3 * person + j] - Enumerable.Range(0, 3).Sum(k => logit[k] * values[3 * person + k]);
                double Product(int j) => Centred(first, j) * Centred(second, j);
                var taken = Array.IndexOf(chosen, 1, 3 * person) - 3 * person;
                sum += logit[taken] * 0.5 * (Product(taken) - Enumerable.Range(0, 3).Sum(j => logit[j] * Product(j)));
                probability += logit[taken];
            }
            return sum / probability;
        }

        // The means of x and w shift their coefficients.
        var rows = TestScores.ExtraMixing(problem, [], [(0, 0), (1, 1), (0, 1)]).Values(theta);
        for (var person = 0; person < 8; person++)
            Close([Variable(person, x, x), Variable(person, w, w), Variable(person, x, w)], rows.Row(person).Skip(1));
    }

    [Property(MaxTest = 3)]
    public void The_covariance_of_simulated_moments_is_the_sandwich_of_their_loops(int seed)
    {
        const int People = 1500;
        var data = Mixed.Data(People, seed);
        var model = Mixed.Model.Estimate(
            new()
            {
                Method = Method.SimulatedMoments,
                Draws = 4,
                Variables = ["x", "w", "x^3", "x^2", "tanh(x)"],
            }
        );
        var result = model.Fit(data, OneThread);
        using var problem = EstimationJob.For(BoundModel.Bind(model, data), new(OneThread)).IndependentProblem(1, 4);
        var draws = problem.Draws(new("x", DrawKind.Normal));
        var (x, w, chosen) = (data.Numbers("x"), data.Numbers("w"), data.Numbers("choice"));

        Matrix Moments(Vector theta) => Matrix.Build.Dense(People, 5, (person, column) => Enumerable
                    .Range(0, 3)
                    .Sum(j =>
                    {
                        var row = 3 * person + j;
                        double[] instruments =
                        [
                            x[row],
                            w[row],
                            Math.Pow(x[row], 3),
                            x[row] * x[row],
                            Math.Tanh(x[row]),
                        ];
                        return (chosen[row] - draws[person].Average(draw => Logit(x, w, person, theta, draw)[j]))
                            * instruments[column];
                    }));
        var estimates = result.Outcome.Values;
        var axes = Matrix.Build.DenseIdentity(3) * 1e-5;
        var jacobian = Matrix.Build.DenseOfColumnVectors(
            axes.EnumerateColumns()
                .Select(step => (Moments(estimates + step) - Moments(estimates - step)).ColumnSums() / 2e-5)
        );
        var variance = Moments(estimates).TransposeThisAndMultiply(Moments(estimates));
        var expected = (jacobian.Transpose() * variance.Inverse() * jacobian).Inverse();
        Close(
            expected.Enumerate().Select(entry => entry / expected[0, 0]),
            result.CovarianceMatrix().SelectMany(row => row).Select(entry => entry / expected[0, 0]),
            1e-4
        );
    }

    private static double[] Logit(double[] x, double[] w, int person, Vector theta, double draw)
    {
        double[] levels =
        [
            .. Enumerable
                .Range(3 * person, 3)
                .Select(row => Math.Exp((theta[0] + theta[2] * draw) * x[row] + theta[1] * w[row])),
        ];
        return [.. levels.Select(level => level / levels.Sum())];
    }
}
