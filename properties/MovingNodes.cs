using FsCheck;
using FsCheck.Fluent;

namespace ChoiceAD.Properties;

/// <summary>Nodes that follow the parameters change the noise in a likelihood and its derivatives, and nothing else.</summary>
public class MovingNodes
{
    [Fact]
    public void The_structured_evaluator_gives_the_plain_one_s_numbers()
    {
        var moved = 0;
        ForModels(60, model =>
        {
            var (job, anchor) = Bind(model with { Kernel = 0 });
            var proposals = job.Adaptive.Adapt(anchor);
            moved += proposals.Move ? 1 : 0;
            var all = Algebra.Range(anchor.Count);
            CriterionValue By(ChoiceFunction function, Vector point)
            {
                using var problem = (job with { Function = function }).On(job.Adaptive.Integrator(proposals, 16, 1));
                var criterion = problem.Likelihood;
                var plain = criterion with
                {
                    Blocks = [.. criterion.Blocks.Select(block => block with { Fast = null })],
                };
                return (function == job.Function ? criterion : plain).Differentiate(point, all, hessian: true);
            }

            foreach (var point in new[] { anchor, Nearby(anchor, model.Seed) })
            {
                var quick = By(job.Function, point);
                var plain = By(job.Function.With(job.Function.Mixing), point);
                Close(plain.Contributions, quick.Contributions, 1e-10, "values");
                Close(plain.Scores.Enumerate(), quick.Scores.Enumerate(), 1e-8, "scores");
                Close(plain.Hessian.Enumerate(), quick.Hessian.Enumerate(), 1e-8, "Hessian");
            }
        });
        Assert.InRange(moved, 30, 60);
    }

    [Fact]
    public void Away_from_where_they_were_drawn_they_give_the_likelihood_and_scores_of_nodes_drawn_there() =>
        ForModels(25, model =>
        {
            var (job, anchor) = Bind(model);
            if (model.IsProbit)
                return;
            var point = Nearby(anchor, model.Seed);
            var all = Algebra.Range(anchor.Count);
            var proposals = job.Adaptive.Adapt(anchor);
            var moved = job.Adaptive.Evaluate(proposals, job.Adaptive.EffortFor(proposals, 4000), 1, point, all);
            var still = job.Adaptive.Adapt(point).Still();
            var expected = job.Adaptive.Evaluate(still, job.Adaptive.EffortFor(still, 4000), 2, point, all);
            Assert.All(expected.Contributions.Zip(moved.Contributions), pair =>
                Assert.Equal(pair.First, pair.Second, 0.01)
            );
            Assert.InRange((moved.Scores - expected.Scores).FrobeniusNorm() / expected.Scores.FrobeniusNorm(), 0, 0.03);
        });

    [Theory]
    [InlineData("normal")]
    [InlineData("lognormal")]
    [InlineData("gamma")]
    [InlineData("lambda")]
    [InlineData("correlated")]
    [InlineData("mixed nested")]
    [InlineData("mixed classes")]
    [InlineData("binary probit")]
    public void On_a_long_panel_they_take_most_of_the_noise_out_of_the_Hessian(string name)
    {
        var known = Problems.All[name];
        var model = name == "correlated" ? known.Model : known.Model.Random("w", Distribution.Normal);
        if (name != "correlated")
            known = new(name == "mixed classes" ? model.Shared("sd:w") : model, new(known.Truth) { ["sd:w"] = 0.7 });
        known = known with { Situations = 40 };
        var job = EstimationJob.For(BoundModel.Bind(known.Model, known.Data(12)), new(OneThread));
        var point = Vector.Build.Dense([
            .. job.Function.Parameters.Select(each =>
                known.Truth.GetValueOrDefault(each.Name, known.Truth.GetValueOrDefault(each.Stem, each.Start))
            ),
        ]);
        var proposals = job.Adaptive.Adapt(point);
        double Noise(Proposals some)
        {
            Matrix On(int stream) =>
                job
                    .Adaptive.Evaluate(
                        some,
                        job.Adaptive.EffortFor(some, 40),
                        stream,
                        point,
                        Algebra.Range(point.Count),
                        hessian: true
                    )
                    .Hessian;
            return Enumerable.Range(1, 3).Sum(pair => (On(2 * pair) - On(2 * pair + 1)).FrobeniusNorm());
        }
        Assert.InRange(Noise(proposals) / Noise(proposals.Still()), 0, 0.5);
    }

    /// <summary>Nodes move only in two dimensions or more, and for people whose choices say something.</summary>
    private static (EstimationJob Job, Vector Point) Bind(RandomModel model) =>
        (
            model with
            {
                First = Math.Max(1, model.First),
                Second = Math.Max(1, model.Second),
                Situations = 25,
                People = 0,
            }
        ).Bind();

    private static Vector Nearby(Vector point, int seed) =>
        point.PointwiseMultiply(1 + 0.05 * new RandomStream(seed, 2).NextNormals(point.Count));

    private static void ForModels(int count, Action<RandomModel> property) =>
        Prop.ForAll(RandomModel.Models(), property)
            .Check(Config.QuickThrowOnFailure.WithMaxTest(count).WithReplay(1234, 5679).WithQuietOnSuccess(true));
}
