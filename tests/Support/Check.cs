using System.Runtime.CompilerServices;

namespace ChoiceAD.Tests;

internal static class Check
{
    public static RunOptions OneThread => new() { Threads = 1 };

    /// <summary>Equal to within an absolute tolerance below 1 and a relative one above. NaN is never close.</summary>
    public static void Close(double expected, double actual, double tolerance = 1e-9, string what = "") =>
        Assert.True(
            Math.Abs(expected - actual) <= tolerance * Math.Max(1, Math.Abs(expected)),
            $"{what} is {actual}, not {expected}"
        );

    public static void Close(
        IEnumerable<double> expected,
        IEnumerable<double> actual,
        double tolerance = 1e-9,
        string what = ""
    )
    {
        var (wanted, found) = (expected.ToList(), actual.ToList());
        Assert.NotEmpty(wanted);
        Assert.Equal(wanted.Count, found.Count);
        for (var index = 0; index < wanted.Count; index++)
            Close(wanted[index], found[index], tolerance, $"{what}[{index}]");
    }

    public static void SameFit(Estimates expected, Estimates actual, double tolerance = 1e-6)
    {
        Assert.True(expected.Converged && actual.Converged, string.Join(' ', actual.Warnings));
        Close(expected.Criterion, actual.Criterion, tolerance, "the criterion");
        Close(
            expected.Parameters.Select(each => each.Estimate),
            actual.Parameters.Select(each => each.Estimate),
            tolerance,
            "estimates"
        );
        Close(
            expected.Parameters.Select(each => double.MaxNumber(each.StandardError, 0)),
            actual.Parameters.Select(each => double.MaxNumber(each.StandardError, 0)),
            tolerance,
            "errors"
        );
    }

    /// <summary>
    /// The truth lies in the joint 99.9% region and within 3.6 errors of each estimate. The errors are small enough for
    /// that to mean something and, for a likelihood, agree with the Hessian's, as they must when the model is true.
    /// </summary>
    public static void Recovers(IReadOnlyDictionary<string, double> truth, Estimates result, double largestError = 0.4)
    {
        Assert.True(result.Converged, result.ToString());
        var fromHessian = result.StandardErrors(Covariance.Hessian);
        var tested = Algebra.Range(result.Names.Count).Where(index => truth.ContainsKey(result.Names[index])).ToArray();
        Assert.Equal(truth.Count, tested.Length);
        Assert.All(tested, index =>
        {
            var (each, value) = (result.Parameters[index], truth[result.Names[index]]);
            Assert.True(
                Math.Abs(each.Estimate - value) < 3.6 * each.StandardError,
                $"{each.Name} should be {value}:\n{result}"
            );
            Assert.True(
                each.StandardError < largestError * Math.Max(1, Math.Abs(value)),
                $"{each.Name} is too vague:\n{result}"
            );
            Assert.InRange(double.IsNaN(fromHessian[index]) ? 1 : each.StandardError / fromHessian[index], 0.7, 1.4);
        });
        var gaps = Vector.Build.Dense([
            .. tested.Select(index => result.Parameters[index].Estimate - truth[result.Names[index]]),
        ]);
        Assert.InRange(
            TestResult.Tail(gaps * result.Variance.Select(tested).ScaledInverse() * gaps, tested.Length),
            0.001,
            1
        );
    }

    public static void Says(string message, params string[] words) =>
        Assert.All(words, word => Assert.Contains(word, message, StringComparison.OrdinalIgnoreCase));

    public static void Fails<T>(Func<object> action, params string[] words)
        where T : ChoiceException => Says(Assert.Throws<T>(action).Message, words);

    public static void Warns(Model model, Table data, params string[] words) =>
        Says(string.Join('\n', model.Fit(data, OneThread).Warnings), words);

    public static Dictionary<string, double> Values(params (string Name, double Value)[] values) =>
        values.ToDictionary();

    public static Tensor Numbers(params double[] values) => torch.tensor(values, torch.float64);

    public static Table Rows(this Table table, IEnumerable<int> rows) =>
        table.ColumnNames.Aggregate(Table.Empty, (sofar, name) =>
            table.Text(name) is var texts ? sofar.WithText(name, rows.Select(row => texts[row])) : sofar
        );

    public static Table Renamed(this Table table, string from, string to) =>
        table.ColumnNames.Aggregate(Table.Empty, (sofar, name) =>
            sofar.WithText(name == from ? to : name, table.Text(name))
        );

    public static Table Change(this Table table, string name, Func<double, int, double> change) =>
        table.WithNumbers(name, table.Numbers(name).Select(change));

    [ModuleInitializer]
    internal static void LoadLibtorch() => TorchRuntime.Load();
}
