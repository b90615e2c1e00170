namespace ChoiceAD;

/// <summary>
/// The coefficients of the form β + Λζ with β and Λ linear in the parameters. They never meet the draws dimension: one product of
/// [mean utility, attributes × loadings] with [ones; draws] gives every utility. They are recognised by their values, so a user's own
/// function is as fast as a built-in one.
/// </summary>
internal sealed class LinearCoefficients
{
    private const int Trials = 24;

    public LinearCoefficients(Utilities utilities, MixingPlan mixing, Declarations declared)
    {
        var parameters = declared.Base.Index().ToDictionary(each => each.Item.Name, each => each.Index);
        var found = utilities
            .Terms.Select(term =>
                (
                    Term: term,
                    Table: term.Coefficient is ParameterValue plain
                        ? Matrix.Build.Dense(parameters.Count + 1, declared.DrawKeys.Length + 1, (row, column) =>
                            row == parameters[plain.Name] + 1 && column == 0 ? 1 : 0
                        )
                        : Recognise(term.Coefficient, mixing, parameters, declared.DrawKeys)
                )
            )
            .ToList();
        var tables = found.Select(each => each.Table).OfType<Matrix>().ToList();
        int[] used =
        [
            0,
            .. Enumerable
                .Range(1, declared.DrawKeys.Length)
                .Where(column => tables.Any(table => table.Column(column).Any(value => value != 0))),
        ];
        Draws = [.. used.Skip(1).Select(column => declared.DrawKeys[column - 1])];
        Attributes = [.. found.Where(each => each.Table is not null).Select(each => each.Term.Attribute), utilities.Offset];
        Others = [.. found.Where(each => each.Table is null).Select(each => each.Term)];
        double Entry(int row, int cell) =>
            cell / used.Length < tables.Count ? tables[cell / used.Length][row, used[cell % used.Length]]
            : row == 0 && cell % used.Length == 0 ? 1
            : 0;
        Intercepts = Vector.Build.Dense(Attributes.Length * used.Length, cell => Entry(0, cell));
        Slopes = Matrix.Build.Dense(parameters.Count, Intercepts.Count, (row, cell) => Entry(row + 1, cell));
    }

    /// <summary>The draws ζ.</summary>
    public ImmutableArray<DrawKey> Draws { get; }

    /// <summary>The K attributes of these coefficients; the last is the offset, whose coefficient is 1.</summary>
    public Expr[] Attributes { get; }

    /// <summary>With <see cref="Slopes"/>, the map from parameters to [β, Λ], flattened from [K, 1 + draws].</summary>
    public Vector Intercepts { get; }

    public Matrix Slopes { get; }

    /// <summary>The terms whose coefficients are computed on every draw.</summary>
    public Term[] Others { get; }

    /// <summary>[U, K, 1 + draws].</summary>
    public Tensor Loadings(Tensor parameters, ChoiceBlock block) =>
        block
            .KeptIfRoom((this, "intercepts"), () => block.Tensors.From(Intercepts))
            .addmm(parameters, block.KeptIfRoom((this, "slopes"), () => block.Tensors.From(Slopes)))
            .view(parameters.shape[0], Attributes.Length, -1);

    public Tensor Design(ChoiceBlock block, bool contrasts) => block.Design(Attributes, each => each, contrasts, lastIsOffset: true);

    /// <summary>[U, T · J, 1 + draws], the design times the loadings. Where units share one copy of the parameters, one product serves them all.</summary>
    public Tensor Apply(Tensor parameters, ChoiceBlock block, bool contrasts) =>
        parameters.stride(0) == 0
            ? Design(block, contrasts)
                .flatten(0, 1)
                .mm(Loadings(parameters.narrow(0, 0, 1), block).squeeze(0))
                .view(block.Count, -1, 1 + Draws.Length)
            : Design(block, contrasts).bmm(Loadings(parameters, block));

    // Reads the weights off unit vectors, then tries them on points of both signs and of sizes from 1e-3 to 1e8, which no kink escapes.
    private static Matrix? Recognise(Expr coefficient, MixingPlan mixing, Dictionary<string, int> parameters, ImmutableArray<DrawKey> draws)
    {
        using var scope = torch.NewDisposeScope();
        var random = new RandomStream(0);
        Matrix Points(int size) => Matrix.Build.Dense(size + 1 + Trials, size + 1, (row, column) => column == 0 || row == column ? 1
                : row <= size ? 0
                : random.NextNormal() * Math.Pow(10, row % 12 - 3));
        var (thetas, zetas, tensors, usesCovariates) = (Points(parameters.Count), Points(draws.Length), TensorFactory.Cpu, false);
        var (units, count) = (thetas.RowCount, zetas.RowCount);
        var tastes = new Tastes(
            mixing,
            tensors,
            units,
            count,
            new(
                each => tensors.From(thetas.Column(parameters[each.Name] + 1)).unsqueeze(1),
                key => tensors.From(zetas.Column(draws.IndexOf(key) + 1)).expand(units, count),
                _ =>
                {
                    usesCovariates = true;
                    return tensors.Full(1, units, 1);
                }
            )
        );
        Matrix values;
        try
        {
            values = tastes.Evaluate(coefficient).expand(units, count).ToMatrix();
        }
        catch (Exception error) when (error is UserFunctionException or System.Runtime.InteropServices.ExternalException)
        {
            return null;
        }

        if (usesCovariates || !values.IsFinite())
            return null;
        var table = Matrix.Build.Dense(parameters.Count + 1, draws.Length + 1, (row, column) =>
            values[row, column] - (row > 0 ? values[0, column] : 0) - (column > 0 ? values[row, 0] - (row > 0 ? values[0, 0] : 0) : 0)
        );
        var misfit =
            (thetas * table * zetas.Transpose() - values).PointwiseAbs()
            - 1e-12 * (thetas.PointwiseAbs() * table.PointwiseAbs() * zetas.PointwiseAbs().Transpose());
        return misfit.Enumerate().All(excess => excess <= 0) ? table : null;
    }
}
