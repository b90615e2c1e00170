namespace ChoiceAD.Estimation;

/// <summary>
/// The same model with its correlated coefficients in another order. Where a coefficient nearly follows from those
/// before it, its diagonal in the Cholesky factor is small and the entries under it are barely determined. The
/// likelihood then has a long curved ridge in them, on which a climb crawls. With the largest remaining spread first
/// at each step there is no ridge, and whatever vanishes comes last.
/// </summary>
internal sealed class Reordering
{
    private readonly ChoiceFunction original;
    private readonly CholeskyFactor own;
    private readonly CholeskyFactor reordered;

    /// <summary>For each new row, the old one.</summary>
    private readonly int[] order;

    private Reordering(EstimationJob job, CholeskyFactor own, int[] order, ChoiceFunction function)
    {
        original = job.Function;
        this.own = own;
        this.order = order;
        reordered = CholeskyFactor.In(function.Parameters)[0];
        Job = job with
        {
            Function = function,
            Reached = values => job.Reached?.Invoke(Back(values)),
            Measured = estimate => job.Measured?.Invoke(estimate with { Values = Back(estimate.Values) }),
        };
    }

    /// <summary>The job in the new order.</summary>
    public EstimationJob Job { get; }

    private ImmutableArray<ParameterDeclaration> Parameters => Job.Function.Parameters;

    /// <summary>Null if the order as written serves at these values, or if another would change the model.</summary>
    public static Reordering? Of(EstimationJob job, Vector values)
    {
        var function = job.Function;
        if (
            function.Classes.Count > 1
            || CholeskyFactor.In(function.Parameters) is not [{ IsUnrestricted: true } factor]
        )
            return null;
        if (factor.Size != function.Mixing.Correlated.Length || factor.BetterOrder(values) is not { } order)
            return null;

        var entries = factor.Entries.Select(index => function.Parameters[index].Name).ToHashSet();
        var twin = new ChoiceFunction(
            function.Utilities,
            function.Mixing with
            {
                Correlated = [.. order.Select(row => function.Mixing.Correlated[row])],
            },
            function.Kernel,
            function.Classes,
            function.Settings.RemoveAll(setting => entries.Contains(setting.Name.Text)),
            function.Outcomes[1..]
        );

        // A distribution that reads its own draw in some other way too would gain or lose a copula.
        return twin.Parameters.Length == function.Parameters.Length ? new(job, factor, order, twin) : null;
    }

    /// <summary>The parameters that give the same distribution in the new order.</summary>
    public Vector Forward(Vector values) =>
        Converter(original.Parameters, own, Parameters, reordered, order, values).Value(values);

    /// <summary>An estimate in the new order as one in the old. The covariances follow by the delta method.</summary>
    public Estimate Back(Estimate estimate)
    {
        var converter = Backward(estimate.Values);
        var converted = estimate with { Values = converter.Value(estimate.Values) };
        if (estimate.Influence is not { } influence)
            return converted;

        var slopes = converter.Jacobian(estimate.Values);
        var inUse = Algebra.Range(reordered.ColumnsInUse(estimate.Values)).SelectMany(own.Column);
        var others = estimate
            .Interior.Except(reordered.Entries)
            .Select(index => original.IndexOf(Parameters[index].Name));
        return converted with
        {
            Interior = [.. inUse.Concat(others).Order()],
            Influence = influence.Transform(slopes),
            Covariances = estimate.Covariances.ToImmutableDictionary(
                each => each.Key,
                each => slopes.Times(each.Value).Times(slopes.Transpose())
            ),
        };
    }

    /// <summary>From one order's parameters to another's, in which row i is row <c>rows[i]</c> of the first.</summary>
    private static SmoothFunction Converter(
        ImmutableArray<ParameterDeclaration> from,
        CholeskyFactor fromFactor,
        ImmutableArray<ParameterDeclaration> to,
        CholeskyFactor toFactor,
        int[] rows,
        Vector values
    )
    {
        var places = from.Index().ToDictionary(each => each.Item.Name, each => each.Index);
        var columns = Algebra.Range(fromFactor.ColumnsInUse(values));
        int[,] Table(CholeskyFactor factor, Func<int, int> rowOf)
        {
            var table = new int[rows.Length, columns.Length];
            foreach (var row in Algebra.Range(rows.Length))
            {
                foreach (var column in columns)
                    table[row, column] = factor.PlaceOf(rowOf(row), column);
            }
            return table;
        }
        int[] kept = [.. to.Select(each => each.InCholesky is null ? places[each.Name] : -1)];
        return FactorRows.Retriangulation(kept, Table(fromFactor, row => rows[row]), Table(toFactor, row => row));
    }

    private Vector Back(Vector values) => Backward(values).Value(values);

    private SmoothFunction Backward(Vector values)
    {
        var rows = Array.ConvertAll(Algebra.Range(order.Length), row => Array.IndexOf(order, row));
        return Converter(Parameters, reordered, original.Parameters, own, rows, values);
    }
}
