using FsCheck;
using FsCheck.Fluent;

namespace ChoiceAD.Properties;

/// <summary>Identities that hold for every distribution and kernel.</summary>
public class EveryModel
{
    public static TheoryData<string> Names => Problems.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void Scores_and_Hessian_match_finite_differences(string name) =>
        ForSeeds(seed =>
        {
            var (each, random) = (Case.Of(name, seed), new RandomStream(seed, 1));
            var function = each.Model.Differentiate(each.Data, OneThread);
            var direction = random.NextNormals(each.Point.Length);
            double[] Moved(double step) => [.. each.Point.Select((value, index) => value + step * direction[index])];

            // These quantiles are solved numerically, so a short step would measure their rounding. The density has a
            // kink. A joint density's nodes follow its moments only to the first order.
            var step = name is "gamma" or "density" ? 3e-4 : 1e-6;
            IEnumerable<double> Slope(Func<double[], IEnumerable<double>> values) =>
                values(Moved(step)).Zip(values(Moved(-step)), (above, below) => (above - below) / (2 * step));
            IEnumerable<double> Along(double[][] rows) =>
                rows.Select(row => row.Zip(direction, (value, weight) => value * weight).Sum());
            Close(
                Slope(function.LogLikelihoods),
                Along(function.Scores(each.Point)),
                name == "joint density" ? 1e-4 : 2e-6,
                "scores"
            );
            Close(
                Slope(point => function.Scores(point).Aggregate((sum, row) => [.. sum.Zip(row, (x, y) => x + y)])),
                Along(function.Hessian(each.Point)),
                name is "density" or "joint density" ? 1e-3 : 1e-5,
                "Hessian"
            );
        });

    [Theory]
    [MemberData(nameof(Names))]
    public void Row_order_blocks_threads_and_regenerated_draws_change_nothing(string name) =>
        ForSeeds(seed =>
        {
            var each = Case.Of(name, seed);
            var (expected, small) = (each.Everything(), new RunOptions { BlockElements = 500, Threads = 1 });
            Assert.Equal(
                expected,
                each.Everything(each.Data.Rows(new RandomStream(seed).NextPermutation(each.Data.RowCount)))
            );
            Close(expected, each.Everything(options: small));
            Assert.Equal(
                each.Everything(options: small),
                each.Everything(options: small with { Threads = 3, DrawBytes = 0 })
            );

            // So small that one person's draws are split.
            Close(expected, each.Everything(options: small with { BlockElements = 6 }));
        });

    [Theory]
    [MemberData(nameof(Names))]
    public void Probabilities_sum_to_one(string name) =>
        ForSeeds(seed =>
        {
            var each = Case.Of(name, seed);
            var bound = BoundModel.Bind(each.Model, each.Data, null, withChoices: false);
            using var problem = EstimationJob
                .For(bound, new(OneThread))
                .Problem(bound.Function.OwnDrawDimensions > 0 && !bound.Function.DrawsByPath ? 2000 : 0);
            var probabilities = problem.Probabilities(Vector.Build.Dense(each.Point));
            Close(
                bound.Sample.Situations.Select(_ => 1.0),
                bound.Sample.Situations.Select(situation => situation.Cells.Sum(cell => probabilities[cell])),
                bound.Function.OwnDrawDimensions > 0 && !bound.Function.DrawsByPath ? 5e-3 : 1e-12
            );
        });

    [Theory]
    [MemberData(nameof(Names))]
    public void A_shift_of_all_utilities_new_ids_and_the_model_s_own_file_change_nothing(string name) =>
        ForSeeds(seed =>
        {
            var each = Case.Of(name, seed);
            var expected = each.Everything();
            Assert.Equal(
                expected,
                each.Everything(
                    each.Data.Change("person", (id, _) => 7 * id + 100).Change("situation", (id, _) => id - 1000)
                )
            );
            if (!each.Model.Kernel.HasOneIndex)
                Close(expected, each.Everything(model: each.Model.Term("300 * z")), 1e-6);
            Assert.Equal(
                expected,
                each.Everything(model: Problems.All[name].Supply(Model.Parse(each.Model.ToString())))
            );
        });

    private static void ForSeeds(Action<int> property) =>
        Prop.ForAll(Gen.Choose(0, 1_000_000).ToArbitrary(), property)
            .Check(Config.QuickThrowOnFailure.WithMaxTest(2).WithReplay(1234, 5679).WithQuietOnSuccess(true));
}
