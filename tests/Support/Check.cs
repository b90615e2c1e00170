using System.Runtime.CompilerServices;

namespace ChoiceAD.Tests;

internal static class Check
{
    public static RunOptions OneThread => new() { Threads = 1 };

    /// <summary>Equal to within an absolute tolerance below 1 and a relative one above. NaN is never close.</summary>
    public static void Close(double expected, double actual, double tolerance = 1e-9, string what = "") =>
        Assert.True(Math.Abs(expected - actual) <= tolerance * Math.Max(1, Math.Abs(expected)), $"{what} is {actual}, not {expected}");

    public static void Close(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance = 1e-9, string what = "")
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
        Close(expected.Parameters.Select(each => each.Estimate), actual.Parameters.Select(each => each.Estimate), tolerance, "estimates");
        Close(
            expected.Parameters.Select(each => double.MaxNumber(each.StandardError, 0)),
            actual.Parameters.Select(each => double.MaxNumber(each.StandardError, 0)),
            tolerance,
            "errors"
        );
    }

    /// <summary>Every true value lies within 3.6 errors, and the errors are small enough for that to mean something.</summary>
    public static void Recovers(IReadOnlyDictionary<string, double> truth, Estimates result, double largestError = 0.6)
    {
        Assert.True(result.Converged, result.ToString());
        Assert.All(truth, each =>
            Assert.True(
                Math.Abs(result[each.Key].Estimate - each.Value) < 3.6 * result[each.Key].StandardError
                    && result[each.Key].StandardError < largestError * Math.Max(1, Math.Abs(each.Value)),
                $"{each.Key} should be {each.Value}:\n{result}"
            )
        );
    }

    public static void Says(string message, params string[] words) =>
        Assert.All(words, word => Assert.Contains(word, message, StringComparison.OrdinalIgnoreCase));

    public static void Fails<T>(Func<object> action, params string[] words)
        where T : ChoiceException => Says(Assert.Throws<T>(action).Message, words);

    public static Dictionary<string, double> Values(params (string Name, double Value)[] values) => values.ToDictionary();

    public static Tensor Numbers(params double[] values) => torch.tensor(values, torch.float64);

    public static Table Rows(this Table table, IEnumerable<int> rows) =>
        table.ColumnNames.Aggregate(Table.Empty, (sofar, name) =>
            table.Text(name) is var texts ? sofar.WithText(name, rows.Select(row => texts[row])) : sofar
        );

    public static Table Change(this Table table, string name, Func<double, int, double> change) =>
        table.WithNumbers(name, table.Numbers(name).Select(change));

    [ModuleInitializer]
    internal static void LoadLibtorch() => TorchRuntime.Load();
}
