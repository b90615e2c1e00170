namespace ChoiceAD.Core;

/// <summary>The covariance [U, J, J] of a multinomial probit's errors, as a function of its parameters.</summary>
internal sealed record ProbitErrors(Func<Tastes, Tensor> Covariance)
{
    private const double LeastSpread = 1e-4;

    /// <summary>Whether every covariance of the differences is estimated.</summary>
    public bool IsUnrestricted { get; private init; }

    /// <summary>A free Cholesky factor of the differences against the base, its first element fixed at 1.</summary>
    public static ProbitErrors Full(IReadOnlyList<string> names, int basis)
    {
        var others = names.Where((_, position) => position != basis).ToList();
        Tensor? Entry(Tastes tastes, int row, int column)
        {
            if (row < column)
                return null;
            if (row == 0)
                return tastes.Tensors.Full(1);

            // The starts are the Cholesky factor of independent errors' differences.
            var name = $"error:{others[row]}:{others[column]}";
            var pivot = Math.Sqrt((column + 2.0) / (2 * column + 2));
            return tastes.Parameter(
                row == column
                    ? new(name, pivot, ParameterRole.Kernel, LeastSpread)
                    : new(name, pivot / (column + 2), ParameterRole.Kernel)
                    {
                        SignedBy = $"error:{others[column]}:{others[column]}",
                    }
            );
        }
        return new(tastes =>
            NormalErrors.Square(tastes, names.Count, others.Count, (row, column) =>
                Entry(tastes, Place(row, basis), column)
            )
        )
        {
            IsUnrestricted = true,
        };
    }

    /// <summary>Independent errors, each with its own spread; the base has variance 1/2.</summary>
    public static ProbitErrors Diagonal(IReadOnlyList<string> names, int basis)
    {
        Tensor Spread(Tastes tastes, int row) =>
            row == basis
                ? tastes.Tensors.Full(Math.Sqrt(0.5))
                : tastes.Parameter(new($"error:{names[row]}", Math.Sqrt(0.5), ParameterRole.Kernel, LeastSpread));
        return new(tastes =>
            NormalErrors.Square(tastes, names.Count, names.Count, (row, column) =>
                row == column ? Spread(tastes, row) : null
            )
        );
    }

    /// <summary>Loadings on common factors, plus independent errors of variance 1/2.</summary>
    public static ProbitErrors Factor(IReadOnlyList<string> names, int basis, int factors) =>
        new(tastes =>
        {
            var common = NormalErrors.Square(tastes, names.Count, factors, (row, factor) =>
                NormalErrors.Loading(tastes, Place(row, basis), factor, names[row])
            );
            return tastes.Tensors.Identity(names.Count) / 2 + common;
        });

    /// <summary>Independent errors of variance 1/2, but for the entries that the user gave.</summary>
    public static ProbitErrors Given(int count, IReadOnlyList<(int First, int Second, Expr Value)> entries)
    {
        Expr Entry(int row, int column) =>
            entries
                .LastOrDefault(each =>
                    (each.First, each.Second) == (row, column) || (each.Second, each.First) == (row, column)
                )
                .Value
            ?? new Constant(row == column ? 0.5 : 0);
        return new(tastes =>
            NormalErrors.Assemble(tastes, count, count, (row, column) => tastes.Evaluate(Entry(row, column)))
        );
    }

    /// <summary>An alternative's place among those other than the base, which has -1.</summary>
    private static int Place(int position, int basis) => position == basis ? -1 : position - (position > basis ? 1 : 0);
}
