using ChoiceAD.Estimation;

namespace ChoiceAD;

/// <summary>An estimator of any model, in the place of maximum likelihood. The bootstrap and studies call it again on other samples.</summary>
public interface IEstimator
{
    /// <summary>The estimate, from one of the problem's own methods.</summary>
    Solution Estimate(ModelProblem problem);
}

/// <summary>A test of a fitted model, which runs beside the built-in ones.</summary>
public interface ISpecificationTest
{
    /// <summary>The outcome. A <see cref="ModelException"/> says that the test does not apply, and why.</summary>
    TestResult Run(ModelProblem fit);
}

/// <summary>
/// A model on its data, as an estimator or a test gets it. Its methods take a criterion, and see to blocks, threads, weights,
/// clusters, bounds and fixed parameters.
/// </summary>
public abstract class ModelProblem
{
    private protected ModelProblem() { }

    /// <summary>The parameters' names, fixed ones too.</summary>
    public abstract IReadOnlyList<string> Parameters { get; }

    /// <summary>For an estimator the start values, and for a test the estimates.</summary>
    public abstract IReadOnlyList<double> Values { get; }

    /// <summary>The criteria as plain functions, for your own optimiser. They last until your method returns.</summary>
    public abstract Criteria Criteria { get; }

    /// <summary>Maximises the sum of a number for each person, and gives the sandwich errors.</summary>
    public abstract Solution Maximise(PersonCriterion criterion, IEnumerable<double>? start = null);

    /// <summary>Two-step GMM on each person's moments, with the test of any that are surplus.</summary>
    public abstract Solution Match(PersonCriterion moments, IEnumerable<double>? start = null);

    /// <summary>An estimate that you found yourself, with the rows of its covariance over all the parameters.</summary>
    public abstract Solution Accept(IEnumerable<double> values, IEnumerable<IEnumerable<double>> covariance);

    /// <summary>A criterion's numbers at <see cref="Values"/>, with a row for each person.</summary>
    public abstract double[][] Evaluate(PersonCriterion criterion);

    /// <summary>The test that some moments have mean zero, which allows for the parameters' being estimated (Newey 1985).</summary>
    /// <param name="name">What to call the test.</param>
    /// <param name="moments">Each person's.</param>
    /// <param name="finding">What a rejection is evidence of, as a clause.</param>
    public abstract TestResult TestMoments(string name, PersonCriterion moments, string finding);
}

/// <summary>What an estimator found.</summary>
public abstract class Solution
{
    private protected Solution() { }

    /// <summary>The estimates, in the order of the parameters.</summary>
    public abstract IReadOnlyList<double> Values { get; }

    /// <summary>Whether a maximum or a root was reached.</summary>
    public abstract bool Converged { get; }
}
