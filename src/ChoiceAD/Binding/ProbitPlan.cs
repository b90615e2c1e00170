namespace ChoiceAD;

/// <summary>The error covariances of the probit models, as functions of their parameters.</summary>
internal static class ProbitPlan
{
    // A logit's utility differences have a standard deviation of about this, where a probit's first has 1.
    private const double LogitSpread = 1.7;

    public static OrthantSimulator Of(Simulator simulator) =>
        simulator switch
        {
            Simulator.Frequency => OrthantSimulator.Frequency,
            Simulator.Importance => OrthantSimulator.Importance,
            Simulator.AcceptReject => OrthantSimulator.AcceptReject,
            Simulator.LogitSmoothed => OrthantSimulator.LogitSmoothed,
            Simulator.ProbitSmoothed => OrthantSimulator.ProbitSmoothed,
            Simulator.Stern => OrthantSimulator.Stern,
            Simulator.ParabolicCylinder => OrthantSimulator.ParabolicCylinder,
            Simulator.Gibbs => OrthantSimulator.Gibbs,
            _ => OrthantSimulator.Ghk,
        };

    public static KernelPlan Multinomial(ProbitDefinition probit, Scope scope, Sample sample)
    {
        var alternatives = sample.Alternatives;
        var count = alternatives.Known;
        if (alternatives.Count > alternatives.InData)
            throw new ModelException(
                probit.Place,
                "a probit says nothing of an added alternative's error",
                "Use a mixed logit with error components."
            );
        Limits.Require(count, 50, probit.Place, "alternatives in a probit", "Use a mixed logit with error components.");
        if (probit.Simulator == Simulator.ParabolicCylinder && sample.Situations.Any(situation => situation.Cells.Length < count))
            throw new ModelException(probit.Place, "the parabolic cylinder simulator needs every alternative on offer", "Use ghk.");
        var own = probit
            .Entries.Select(entry =>
                (alternatives.Find(entry.First), alternatives.Find(entry.Second), scope.Resolve(entry.Expression, Uses.Parameters))
            )
            .ToList();
        var order = Algebra.Range(count).Where(position => position != alternatives.Base).ToList();
        string Name(int position) => alternatives.Names[position];

        Tensor? Full(Tastes tastes, int position, int column)
        {
            var row = order.IndexOf(position);
            var (name, diagonal) = ($"error:{Name(position)}:{Name(order[column])}", $"error:{Name(order[column])}:{Name(order[column])}");
            // The starts are the Cholesky factor of independent errors' differences.
            var pivot = Math.Sqrt((column + 2.0) / (2 * column + 2));
            return row < column ? null
                : row == 0 ? tastes.Tensors.Full(1)
                : tastes.Parameter(
                    row == column
                        ? new(name, pivot, ParameterRole.Kernel, 1e-4)
                        : new(name, pivot / (column + 2), ParameterRole.Kernel) { SignedBy = diagonal }
                );
        }

        Tensor Covariance(Tastes tastes)
        {
            var half = tastes.Tensors.Identity(count) / 2;
            switch (probit.Covariance)
            {
                case ProbitCovariance.Full:
                    return Square(Assemble(tastes, count, count - 1, (row, column) => Full(tastes, row, column)));
                case ProbitCovariance.Diagonal:
                    return Square(Assemble(tastes, count, count, (row, column) => row != column ? null
                            : row == alternatives.Base ? tastes.Tensors.Full(Math.Sqrt(0.5))
                            : tastes.Parameter(new($"error:{Name(row)}", Math.Sqrt(0.5), ParameterRole.Kernel, 1e-4))));
                case ProbitCovariance.Factor:
                    return half
                        + Square(
                            Assemble(tastes, count, probit.Factors, (row, factor) => Loading(tastes, order.IndexOf(row), factor, Name(row)))
                        );
                default:
                    return Assemble(tastes, count, count, (row, column) =>
                        own.LastOrDefault(entry =>
                            (entry.Item1, entry.Item2) == (row, column) || (entry.Item2, entry.Item1) == (row, column)
                        ).Item3
                            is { } formula
                            ? tastes.Evaluate(formula)
                            : half[row, column]
                    );
            }
        }

        var simulator = Of(probit.Simulator);
        return new(tastes => new ProbitKernel(Covariance(tastes), simulator))
        {
            DrawDimensions = simulator.Dimensions(count - 1),
            StartFactor = 1 / LogitSpread,
        };
    }

    /// <summary>Each period's error has variance 1, so the coefficients are those of the period's own probit.</summary>
    public static KernelPlan Panel(IndexDefinition index, Model model, int periods)
    {
        if (model.Layout.Person is null || periods < 2)
            throw new ModelException(
                index.Place,
                "correlated errors need several situations for each person",
                "Add person = \"column\" under [data]."
            );
        Limits.Require(periods, 250, index.Place, "periods in a panel probit", "Use a random constant instead.");
        Tensor Covariance(Tastes tastes, int size)
        {
            var identity = tastes.Tensors.Identity(size);
            if (index.Errors == PanelErrors.Equicorrelated)
                return identity + tastes.Parameter(new("share", 0.3, ParameterRole.Kernel, 0, 0.999)).unsqueeze(2) * (1 - identity);
            if (index.Errors == PanelErrors.Ar1)
            {
                var (rho, powers) = (
                    tastes.Parameter(new("rho", 0.2, ParameterRole.Kernel, -0.999, 0.999)),
                    new List<Tensor> { tastes.Tensors.Full(1, tastes.Units, 1) }
                );
                while (powers.Count < size)
                    powers.Add(powers[^1] * rho);
                var lags = tastes.Tensors.Indices(Algebra.Range(size * size).Select(cell => Math.Abs(cell / size - cell % size)));
                return torch.cat(powers, 1).index_select(1, lags).reshape(-1, size, size);
            }

            var total =
                identity
                + Square(
                    Assemble(tastes, size, index.Factors, (period, factor) => Loading(tastes, period, factor, Text.Exact(period + 1)))
                );
            var deviations = total.diagonal(0, 1, 2).sqrt();
            return total / deviations.unsqueeze(1) / deviations.unsqueeze(2);
        }

        return new(tastes =>
        {
            if (tastes.IsDeclaring)
                Covariance(tastes, periods);
            return new PanelProbitKernel(size => Covariance(tastes, size), OrthantSimulator.Ghk);
        })
        {
            IsIndex = true,
            DrawDimensions = periods - 1,
            DrawsByPath = true,
            Plain = new(_ => new BinaryKernel(ErrorLaw.Normal)) { IsIndex = true },
        };
    }

    // A lower trapezoid with a non-negative diagonal removes rotations and reflections of the factors.
    private static Tensor? Loading(Tastes tastes, int row, int factor, string name) =>
        row < factor
            ? null
            : tastes.Parameter(
                new(
                    $"load:{factor + 1}:{name}",
                    row == factor ? 0.5 : 0.2,
                    ParameterRole.Kernel,
                    row == factor ? 0 : double.NegativeInfinity
                )
            );

    private static Tensor Square(Tensor factor) => factor.bmm(factor.transpose(1, 2));

    /// <summary>[U, rows, columns] from its entries; null is zero.</summary>
    private static Tensor Assemble(Tastes tastes, int rows, int columns, Func<int, int, Tensor?> entry)
    {
        var zero = tastes.Tensors.Full(0);
        return torch
            .cat(
                [.. Algebra.Range(rows * columns).Select(cell => (entry(cell / columns, cell % columns) ?? zero).expand(tastes.Units, 1))],
                1
            )
            .reshape(-1, rows, columns);
    }
}
