using ChoiceAD.Extensions;

namespace ChoiceAD.Tests;

/// <summary>Code on the public seams gives what the built-in gives, reaches every command, and has its faults named.</summary>
public sealed class ExtensionTests : IDisposable
{
    private static readonly Table Data = Problems.All["normal"].Data(150);
    private static readonly Model Mixed = Problems.All["normal"].Model;
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void A_kernel_with_columns_and_alternatives_equals_the_same_utility_in_a_logit()
    {
        var kernel = new OwnKernel(choice =>
            choice.Logit(
                choice.Utilities + choice.Parameter("b") * choice["size"].log() + choice.Parameter("c") * choice.Is("b")
            )
        );
        var offered = Mixed.Available("alternative == 'a' or choice == 1 or size > 0.8");
        var expected = offered.Parameter("b").Parameter("c").Term("b * log(size) + c * (alternative == 'b')").Fit(Data);
        var found = offered.WithKernel(kernel).Fit(Data);
        Close(expected.LogLikelihood, found.LogLikelihood, 1e-7);
        Assert.All(expected.Parameters, each => Close(each.StandardError, found[each.Name].StandardError, 1e-4));
        IEnumerable<double> Elasticities(FitResult fit) =>
            fit.Elasticities(Data, ["size"]).Aggregate.Select(each => each.Elasticity.Estimate);
        Close(Elasticities(expected), Elasticities(found), 1e-4);
    }

    [Fact]
    public void A_kernel_with_log_sums_has_a_surplus()
    {
        var dearer = new ForecastOptions
        {
            Scenario = Scenario.Unchanged.Set("w", "w + (alternative == 'a')"),
            Price = "w",
        };
        Close(
            Mixed.Fit(Data).Predict(Data, dearer).SurplusChange.Estimate,
            Mixed.WithKernel(new OwnLogit()).Fit(Data).Predict(Data, dearer).SurplusChange.Estimate,
            1e-5
        );
    }

    [Fact]
    public void An_outcome_equals_the_built_in_indicator_with_missing_answers_too()
    {
        var data = Data.WithNumbers(
            "q",
            Data.Numbers("z").Zip(Data.Numbers("person"), (z, id) => id % 7 == 0 ? double.NaN : z)
        );
        var indicator = Mixed.Indicators("g", new(["q"], ["x"])).Fit(data);
        var own = Mixed.WithOutcome(new NormalAnswer("q")).Fit(data);
        Close(indicator.LogLikelihood, own.LogLikelihood, 1e-7);
        Says(string.Join(' ', own.Warnings), "missing in 21 cases");
        Close(1, own.Predict(Data).Shares.Sum(each => each.Estimate));
        Fails<InputException>(() => Mixed.WithOutcome(new NormalAnswer("size")).Fit(data), "differs within a person");
        Fails<ModelException>(() => own.Model.Trial(data), "NormalAnswer", "cannot be simulated");
    }

    [Fact]
    public void An_outcome_of_each_situation_reads_the_chosen_row_in_a_ragged_panel()
    {
        var data = Data.Rows(Enumerable.Range(0, Data.RowCount - 6));
        var chosen = data.Numbers("size")
            .Zip(data.Numbers("choice"))
            .Where(row => row.Second == 1)
            .Select(row => row.First)
            .ToList();
        var fit = Mixed.WithOutcome(new ExponentialSize()).Fit(data);
        Close(chosen.Average(), fit["mean size"].Estimate, 1e-6);
        Close(Mixed.Fit(data).LogLikelihood - chosen.Count * (1 + Math.Log(chosen.Average())), fit.LogLikelihood, 1e-7);
    }

    [Fact]
    public void An_integrator_with_negative_weights_serves_classes_and_its_error_is_measured()
    {
        var model = Mixed.Random("w", Distribution.Normal).Classes(2).Shared("sd:x", "sd:w", "w");
        var data = Data.Rows(Enumerable.Range(0, 300).Where(row => row % 18 < 3));
        using var sparse = model.Estimate(new EstimationSettings().WithIntegrator(new SparseGrid())).Criteria(data);
        using var dense = model.Estimate(new() { Sequence = Sequence.Quadrature, Draws = 30 }).Criteria(data);
        var point = Numbers([.. dense.Start.Select((_, index) => 0.1 + 0.03 * index)]);
        Close(dense.LogLikelihood(point).item<double>(), sparse.LogLikelihood(point).item<double>(), 1e-5);

        var rough = Mixed
            .Estimate(new EstimationSettings().WithIntegrator(new OwnRule([new([-1], 0.5), new([1], 0.5)])))
            .Fit(Data);
        var gap = Math.Abs(rough.LogLikelihood - Mixed.Estimate(new()).Fit(Data).LogLikelihood);
        Assert.True(rough.SimulationError.Estimates > 0.1 && gap > 0.1);
        Says($"{rough}", "2, OwnRule");
    }

    [Fact]
    public void Estimators_equal_the_built_in_ones_with_weights_clusters_and_the_bootstrap()
    {
        var data = Data.WithNumbers("town", Data.Numbers("person").Select(id => id % 30));
        var logit = Problems.Logit.Weight("1 + abs(z)").Cluster("town");
        FitResult With(Func<ModelProblem, Solution> estimate, Covariance covariance = Covariance.Robust) =>
            logit
                .Estimate(
                    new EstimationSettings { Covariance = covariance, Replications = 20 }.WithEstimator(
                        new OwnEstimator(estimate)
                    )
                )
                .Fit(data);
        SameFit(
            logit.Estimate(new() { Method = Method.Composite }).Fit(data),
            With(problem => problem.Maximise(people => people.CompositeLogLikelihood()))
        );
        SameFit(
            logit.Estimate(new() { Covariance = Covariance.Bootstrap, Replications = 20 }).Fit(data),
            With(problem => problem.Maximise(people => people.LogLikelihood()), Covariance.Bootstrap),
            1e-5
        );

        // A logit's scores are these moments.
        var likelihood = logit.Fit(data);
        foreach (var moments in new PersonCriterion[] { people => people.Moments("x", "w"), people => people.Scores() })
            Close(
                likelihood.Parameters.Select(each => each.StandardError),
                With(problem => problem.Match(moments)).Parameters.Select(each => each.StandardError),
                1e-5
            );
        Assert.Equal(
            1,
            With(problem => problem.Match(people => people.Moments("x", "w", "size"))).Tests.Single().DegreesOfFreedom
        );
        Close(
            2,
            With(problem =>
                problem.Accept(
                    problem.Values,
                    [
                        [4, 0],
                        [0, 1],
                    ]
                )
            )["x"].StandardError
        );
    }

    [Fact]
    public void A_test_of_moments_is_the_robust_score_test()
    {
        var test = new OwnTest(fit => fit.TestMoments("size", people => people.Moments("size", "x"), "size matters"));
        var fit = Problems.Logit.WithTest(test).Fit(Data);

        // The same statistic from the larger model's derivatives at the smaller one's estimates.
        var larger = Problems.Logit.Generic("size").Differentiate(Data);
        double[] point = [fit["x"].Estimate, fit["w"].Estimate, 0];
        var (scores, hessian) = (
            Matrix.Build.DenseOfRowArrays(larger.Scores(point)),
            Matrix.Build.DenseOfRowArrays(larger.Hessian(point))
        );
        var left =
            scores.Column(2) - scores.Columns([0, 1]) * hessian.Select([0, 1]).Solve(hessian.Column(2).SubVector(0, 2));
        var found = fit.Test(Data)["size"];
        Close(Math.Pow(left.Sum(), 2) / (left * left), found.Statistic, 1e-6);
        Assert.Equal(1, found.DegreesOfFreedom);
        Says(Report.Html(fit, Data), "size matters");
    }

    [Fact]
    public void Faults_in_an_extension_are_named()
    {
        Fails<UserFunctionException>(
            () => Mixed.WithKernel(new OwnKernel(choice => choice.Utilities.sigmoid())).Fit(Data),
            "OwnKernel",
            "sum of 1"
        );
        Fails<UserFunctionException>(
            () => Mixed.WithKernel(new OwnKernel(choice => choice.Utilities.sum([2]))).Fit(Data),
            "OwnKernel",
            "shape"
        );
        Fails<UserFunctionException>(
            () => Mixed.WithKernel(new OwnKernel(choice => choice.Logit(choice.Utilities.detach()))).Fit(Data),
            "derivative"
        );
        Fails<UserFunctionException>(
            () => Mixed.Estimate(new EstimationSettings().WithIntegrator(new OwnRule([new([0], 2)]))).Fit(Data),
            "add up to 2"
        );
        Model Estimated(Func<ModelProblem, Solution> estimate) =>
            Mixed.Estimate(Mixed.Settings.WithEstimator(new OwnEstimator(estimate)));
        Fails<UserFunctionException>(
            () => Estimated(problem => problem.Maximise(people => people.Probabilities())).Fit(Data),
            "OwnEstimator",
            "shape"
        );
        Fails<UserFunctionException>(
            () =>
                Estimated(problem =>
                        problem.Accept(
                            problem.Values,
                            [
                                [1],
                            ]
                        )
                    )
                    .Fit(Data),
            "covariance"
        );
        Fails<ModelException>(() => Mixed.Estimate(new() { Method = Method.Coded }).Fit(Data), "names no estimator");
    }

    [Fact]
    public void A_model_file_reaches_each_seam_through_an_assembly_and_never_without_one()
    {
        string[] csharp = ["--assembly", Workspace.Built("examples/extensions/csharp", "Extensions")];
        string[] fsharp = ["--assembly", Workspace.Built("examples/extensions/fsharp", "FSharpExtensions")];
        var known = Problems.All["own kernel"];
        workspace.Write("dogit", known.Model, known.Data());
        Says(workspace.Run("fit", "dogit.toml").Errors, "'Dogit' is written in code", "--assembly");
        Says(workspace.Run(["fit", "dogit.toml", "--out", "dogit.json", .. csharp]).Output, "captivity");
        Says(workspace.Run("show", "dogit.json").Output, "captivity");
        Says(workspace.Run(["report", "dogit.json", .. csharp]).Output, "Dogit");
        Says(workspace.Run(["predict", "dogit.json", .. fsharp]).Errors, "IKernel named 'Dogit'");

        var path = workspace.Write("own", Problems.Logit, Data);
        File.AppendAllText(path, "[extensions]\nestimator = 'LeastSquares'\ntests = ['SquaredUtility']\n");
        Says(workspace.Run(["fit", "own.toml", "--out", "own.json", .. fsharp]).Output, "LeastSquares");
        Assert.Equal(0, workspace.Run("predict", "own.json").Code);
        Says(workspace.Run(["test", "own.toml", .. fsharp]).Output, "squared-utility");
    }

    [Fact]
    public void The_F_sharp_module_has_every_step_of_a_model()
    {
        var module = File.ReadAllText(Path.Combine(Workspace.Root, "src/ChoiceAD.FSharp/Model.fs"));
        var steps = typeof(Model)
            .GetMethods()
            .Where(each => each.DeclaringType == typeof(Model) && !each.IsSpecialName)
            .Select(each => each.Name);
        Assert.All(steps.Except(["Equals", "GetHashCode", "ToString", "<Clone>$"]), step =>
            Assert.Matches($@"odel\.{step}\b", module)
        );
    }

    private sealed class OwnKernel(Func<KernelInputs, Tensor> probabilities) : IKernel
    {
        public Tensor Probabilities(KernelInputs choice) => probabilities(choice);
    }

    private sealed class OwnLogit : IKernelWithLogSums
    {
        public Tensor Probabilities(KernelInputs choice) => choice.Logit(choice.Utilities);

        public Tensor LogSums(KernelInputs choice) => (choice.Utilities.exp() * choice.Available).sum([2], true).log();
    }

    private sealed class NormalAnswer(string column) : IOutcome
    {
        public Tensor LogDensity(OutcomeInputs seen)
        {
            var spread = seen.Parameter("s", 1, lower: 0.01);
            var gap = seen[column] - seen.Parameter("a") - seen.Parameter("l", 0.1) * seen.Random("x");
            return StandardNormal.LogDensity(gap / spread) - spread.log();
        }
    }

    private sealed class ExponentialSize : IOutcomeOfSituation
    {
        public Tensor LogDensity(OutcomeInputs seen)
        {
            var mean = seen.Parameter("mean size", 1, lower: 0.01);
            return -seen["size"] / mean - mean.log();
        }
    }

    private sealed class OwnRule(Node[] nodes) : IIntegrator
    {
        public IEnumerable<Node> Nodes(int dimensions, int person) => nodes;
    }

    private sealed class OwnEstimator(Func<ModelProblem, Solution> estimate) : IEstimator
    {
        public Solution Estimate(ModelProblem problem) => estimate(problem);
    }

    private sealed class OwnTest(Func<ModelProblem, TestResult> run) : ISpecificationTest
    {
        public TestResult Run(ModelProblem fit) => run(fit);
    }
}
