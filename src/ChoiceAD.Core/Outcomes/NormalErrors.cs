namespace ChoiceAD.Core;

/// <summary>What the kernels with normal errors share.</summary>
internal static class NormalErrors
{
    /// <summary>
    /// An absent alternative or period becomes an independent coordinate with this bound, which is never met.
    /// </summary>
    public const double NoBound = 37;

    /// <summary>[U, rows, rows], F F' for the factor with these entries; null is zero.</summary>
    public static Tensor Square(Tastes tastes, int rows, int columns, Func<int, int, Tensor?> entry)
    {
        var factor = Assemble(tastes, rows, columns, entry);
        return factor.bmm(factor.transpose(1, 2));
    }

    /// <summary>[U, rows, columns] from its entries; null is zero.</summary>
    public static Tensor Assemble(Tastes tastes, int rows, int columns, Func<int, int, Tensor?> entry)
    {
        var zero = tastes.Tensors.Full(0);
        var cells = Algebra.Range(rows * columns).Select(cell => entry(cell / columns, cell % columns) ?? zero);
        return torch.cat([.. cells.Select(cell => cell.expand(tastes.Units, 1))], 1).reshape(-1, rows, columns);
    }

    /// <summary>
    /// A lower trapezoid with a non-negative diagonal removes rotations and reflections of the factors.
    /// </summary>
    public static Tensor? Loading(Tastes tastes, int row, int factor, string name)
    {
        if (row < factor)
            return null;
        var parameter = $"load:{factor + 1}:{name}";
        return tastes.Parameter(
            row == factor ? new(parameter, 0.5, ParameterRole.Kernel, 0) : new(parameter, 0.2, ParameterRole.Kernel)
        );
    }

    /// <summary>
    /// A root of the first unit's covariance. It is found by eigenvalues, since that of undifferenced errors is
    /// singular.
    /// </summary>
    public static Matrix Root(Func<Tensor> covariance)
    {
        var (sizes, axes) = TensorWork.Run(() => covariance()[0].ToMatrix()).Eigen();
        return sizes[0] > -1e-9
            ? axes * Matrix.Build.DenseOfDiagonalVector(sizes.PointwiseMaximum(0).PointwiseSqrt())
            : throw new ModelException(
                "the parameter values",
                "the errors' covariance is not positive semidefinite at them",
                "Correct them."
            );
    }

    /// <summary>
    /// With one choice for each person, a normal constant only adds to errors whose covariance is already as free as it
    /// can be.
    /// </summary>
    public static void RefuseNormalConstants(ChoiceFunction function, Observations sample)
    {
        var scaleIsFixed =
            function.Utilities.Offset != Expr.Zero
            || function.Parameters.Any(each => each.IsFixed && (each.Start != 0 || each.Role == ParameterRole.Kernel));
        if (sample.IsPanel || function.Classes.Count > 1 || scaleIsFixed || function.Outcomes.Length > 1)
            return;

        bool IsConstant(Expr attribute)
        {
            var values = sample.Numbers(attribute);
            var byAlternative = sample
                .Situations.SelectMany(situation => situation.Cells)
                .GroupBy(cell => sample.AlternativeOf[cell], cell => values[cell]);
            return sample.AllRanks.All(byAlternative.All(same => same.Min() == same.Max()));
        }
        bool IsNormal(Term term) =>
            term.Coefficient is RandomValue { Name: var name }
            && function.Mixing.Find(name).Distribution
                is { Name: "normal" or "component", VarianceCovariates.IsEmpty: true }
            && function.IsFree($"sd:{name}");

        var names = function
            .Utilities.Terms.Where(term => IsNormal(term) && IsConstant(term.Attribute))
            .Select(term => $"sd:{term.Simple}")
            .ToList();
        if (names.Count > 0)
            throw new IdentificationException(
                names,
                "the mixing",
                $"{Text.List(names)} cannot be identified: with one choice for each person, a "
                    + "normal constant cannot be told from the probit's own error",
                "Remove that distribution or, if people choose more than once, add person = \"column\" under [data]."
            );
    }
}
