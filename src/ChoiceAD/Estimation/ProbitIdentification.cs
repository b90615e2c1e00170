namespace ChoiceAD;

/// <summary>Finds the parts of a probit's normal errors that no choices could reveal.</summary>
internal static class ProbitIdentification
{
    public static void Check(BoundModel bound)
    {
        var kernel = bound.Model.Kernel;
        if (kernel is ProbitDefinition probit)
            CheckCovariance(probit, bound.Function, bound.Sample.Alternatives);
        if (
            kernel is ProbitDefinition { Covariance: ProbitCovariance.Full }
            || (kernel is IndexDefinition index && index.Link == Link.Probit)
        )
            CheckRandomConstants(bound.Function, bound.Sample);
    }

    private static bool ScaleIsFixed(ChoiceFunction function) =>
        function.Utilities.Offset != Expr.Zero
        || function.Parameters.Any(each => each is { IsFixed: true, Start: not 0, Role: not ParameterRole.Kernel });

    // With one choice for each person, a normal constant only adds to errors whose covariance is already as free as it can be.
    private static void CheckRandomConstants(ChoiceFunction function, Sample sample)
    {
        if (
            sample.People.Any(person => person.Situations.Length > 1)
            || function.Classes.Count > 1
            || function.Utilities.Offset != Expr.Zero
            || function.Parameters.Any(each => each.IsFixed && (each.Start != 0 || each.Role == ParameterRole.Kernel))
        )
            return;
        bool IsConstant(Expr attribute) =>
            sample.Cells.Numbers(attribute) is var values
            && sample
                .Situations.SelectMany(situation => situation.Cells)
                .GroupBy(cell => sample.Cells.Alternatives[cell], cell => values[cell])
                .All(same => same.Min() == same.Max());
        var names = function
            .Utilities.Terms.Where(term =>
                term.Coefficient is RandomValue { Name: var name }
                && function.Mixing.Find(name).Distribution is { Name: "normal" or "component", VarianceCovariates.IsEmpty: true }
                && Identification.IsFree(function, $"sd:{name}")
                && IsConstant(term.Attribute)
            )
            .Select(term => $"sd:{term.Simple}")
            .ToList();
        if (names.Count > 0)
            throw new IdentificationException(
                names,
                "the mixing",
                $"{Text.List(names)} cannot be identified: with one choice for each person, a normal constant cannot be told from the probit's own error",
                "Remove that distribution or, if people choose more than once, add person = \"column\" under [data]."
            );
    }

    // Train's rule: the covariance's parameters must be recoverable from the normalised covariance of the differences.
    private static void CheckCovariance(ProbitDefinition probit, ChoiceFunction function, AlternativeSet alternatives)
    {
        using var scope = torch.NewDisposeScope();
        var own = Algebra
            .Range(function.Parameters.Length)
            .Where(index => function.Parameters[index] is { Role: ParameterRole.Kernel, IsFixed: false, Class: <= 0 })
            .ToArray();
        var tensors = TensorFactory.Cpu;
        var differences = tensors.From(Matrix.Build.Dense(alternatives.Known - 1, alternatives.Known, (row, column) => column == 0 ? -1
                : column == row + 1 ? 1
                : 0));
        Tensor Differenced(Tensor parameters)
        {
            var tastes = function.TastesAt(parameters);
            return differences.mm(((ProbitKernel)function.Kernel.Build(tastes)).Covariance[0]).mm(differences.t());
        }

        if (!Differenced(tensors.From(function.Starts)).ToMatrix().IsPositiveDefinite())
            throw new ModelException(
                probit.Place,
                "the covariance is not positive definite at the start values",
                "Give other start values."
            );
        var random = new RandomStream(0);
        var point = Autograd.Variable(
            tensors.From(function.Starts.Map(value => value + 0.02 * random.NextDouble(), MathNet.Numerics.LinearAlgebra.Zeros.Include))
        );
        var covariance = Differenced(point);
        var jacobian = Autograd
            .Jacobian((ScaleIsFixed(function) ? covariance : covariance / covariance[0, 0]).flatten(), point)
            .ToMatrix()
            .Columns(own)
            .Map(value => Math.Abs(value) < 1e-12 ? 0 : value);
        var lost = own.Except(Algebra.IndependentColumns(jacobian.TransposeThisAndMultiply(jacobian)).Select(index => own[index]))
            .Select(index => function.Parameters[index].Name)
            .ToList();
        if (lost.Count > 0)
            throw new IdentificationException(
                lost,
                probit.Place,
                $"{Text.List(lost)} cannot be identified: only the covariance of utility differences matters, up to scale, and with {alternatives.Known} alternatives it has "
                    + $"{alternatives.Known * (alternatives.Known - 1) / 2 - 1} free elements",
                "Fix those parameters, or use fewer factors."
            );
    }
}
