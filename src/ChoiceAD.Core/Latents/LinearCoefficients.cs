namespace ChoiceAD.Core;

/// <summary>
/// The coefficients that <see cref="Structure"/> proves to be β + Λζ, with β and Λ linear in the parameters. They never
/// meet the draws dimension: one product of [mean utility, attributes × loadings] with [ones; draws] gives every
/// utility.
/// </summary>
internal sealed class LinearCoefficients
{
    private readonly MixingPlan mixing;
    private readonly Dictionary<string, int> positions;
    private readonly ImmutableArray<DrawKey> allDraws;

    /// <param name="utilities">The terms to sort.</param>
    /// <param name="mixing">Their distributions.</param>
    /// <param name="declared">The parameters and draws.</param>
    /// <param name="forgoesShortcuts">
    /// Whether to compute every coefficient as it was written, unless it is a bare parameter.
    /// </param>
    public LinearCoefficients(Utilities utilities, MixingPlan mixing, Declarations declared, bool forgoesShortcuts)
    {
        this.mixing = mixing;
        positions = declared.Base.Index().ToDictionary(each => each.Item.Name, each => each.Index);
        allDraws = declared.DrawKeys;

        bool IsLinear(Term term) =>
            term.Coefficient is ParameterValue || (!forgoesShortcuts && Structure.IsBilinear(term.Coefficient, mixing));
        Indexed = new(forgoesShortcuts ? [] : utilities.Terms, positions);
        var split = utilities.Terms.Where(term => !Indexed.Terms.Contains(term)).ToLookup(IsLinear);
        var tables = split[true].Select(term => Weights(term.Coefficient)).Append(new() { [(0, 0)] = 1 }).ToList();
        var columns = tables.SelectMany(table => table.Keys).Select(key => key.Draw).Distinct().Order().ToList();
        Draws = [.. columns.Skip(1).Select(column => allDraws[column - 1])];
        Attributes = [.. split[true].Select(term => term.Attribute), utilities.Offset];
        Others = [.. split[false]];
        ParametersOfOthers = Array.ConvertAll(Others, term => ParametersOf(term.Coefficient, declared));

        Intercepts = Vector.Build.Dense(Attributes.Length * columns.Count);
        Slopes = Matrix.Build.Dense(positions.Count, Intercepts.Count);
        foreach (var (attribute, table) in tables.Index())
        {
            foreach (var ((parameter, draw), weight) in table)
            {
                var cell = attribute * columns.Count + columns.IndexOf(draw);
                if (parameter == 0)
                    Intercepts[cell] = weight;
                else
                    Slopes[parameter - 1, cell] = weight;
            }
        }
    }

    /// <summary>The terms that need no column of their own. The other members here leave them out.</summary>
    public IndexedTerms Indexed { get; }

    /// <summary>How many terms have a column.</summary>
    public int ColumnCount => Attributes.Length - 1 + Others.Length;

    /// <summary>The draws ζ.</summary>
    public ImmutableArray<DrawKey> Draws { get; }

    /// <summary>The K attributes of these coefficients; the last is the offset, whose coefficient is 1.</summary>
    public Expr[] Attributes { get; }

    /// <summary>With <see cref="Slopes"/>, the map from parameters to [β, Λ], flattened from [K, 1 + draws].</summary>
    public Vector Intercepts { get; }

    public Matrix Slopes { get; }

    /// <summary>The loadings that some parameter moves, as columns of <see cref="Slopes"/>.</summary>
    public int[] MovingCells =>
        field ??= Array.FindAll(Algebra.Range(Slopes.ColumnCount), cell =>
            Slopes.Column(cell).Any(slope => slope != 0)
        );

    /// <summary>The terms whose coefficients are computed on every draw.</summary>
    public Term[] Others { get; }

    /// <summary>For each of those, the positions of the parameters that it asks for.</summary>
    public int[][] ParametersOfOthers { get; }

    /// <summary>[U, K, 1 + draws].</summary>
    public Tensor Loadings(Tensor parameters, ChoiceBlock block)
    {
        var intercepts = block.KeptIfRoom((this, "intercepts"), () => block.Tensors.From(Intercepts));
        var slopes = block.KeptIfRoom((this, "slopes"), () => block.Tensors.From(Slopes));
        return intercepts.addmm(parameters, slopes).view(parameters.shape[0], Attributes.Length, -1);
    }

    /// <summary>[U, K, 1 + draws], what a change [U, P] in the parameters adds to the loadings.</summary>
    public Tensor LoadingChanges(Tensor changes, ChoiceBlock block)
    {
        var slopes = block.KeptIfRoom((this, "slopes"), () => block.Tensors.From(Slopes));
        return changes.mm(slopes).view(changes.shape[0], Attributes.Length, -1);
    }

    public Tensor Design(ChoiceBlock block, bool contrasts) =>
        block.Design(Attributes, each => each, contrasts, lastIsOffset: true);

    public Tensor DesignOfOthers(ChoiceBlock block, bool contrasts) =>
        block.Design(Others, term => term.Attribute, contrasts, lastIsOffset: false);

    /// <summary>
    /// [U, T · J, 1 + draws], the design times the loadings, with the indexed terms in the first column.
    /// </summary>
    public Tensor Apply(Tensor parameters, ChoiceBlock block, bool contrasts)
    {
        var ofColumns = DesignTimesLoadings(parameters, block, contrasts);
        if (Indexed.IsEmpty)
            return ofColumns;

        var bySlot = Indexed.Utilities(parameters, block);
        var indexed = (contrasts ? block.Contrast(bySlot) : bySlot * block.Signs).flatten(1, 2);
        return Draws.IsEmpty
            ? ofColumns + indexed
            : torch.cat([ofColumns.narrow(2, 0, 1) + indexed, ofColumns.narrow(2, 1, Draws.Length)], 2);
    }

    /// <summary>
    /// [U, T · J, 1], the utilities at one node [U, 1 + draws, 1] for each person. With a single node it is cheaper to form the
    /// coefficients first.
    /// </summary>
    public Tensor AtOneNode(Tensor parameters, ChoiceBlock block, bool contrasts, Tensor onesAndDraws)
    {
        var coefficients =
            parameters.stride(0) == 0
                ? Loadings(parameters.narrow(0, 0, 1), block).squeeze(0).mm(onesAndDraws.squeeze(2).t())
                : Loadings(parameters, block).bmm(onesAndDraws).squeeze(2).t().contiguous();

        // People lie next to each other in memory, so that every later sum over alternatives and situations is vectorised.
        var design = block.KeptIfRoom((this, contrasts), () => Design(block, contrasts).permute(2, 1, 0).contiguous());
        return (design * coefficients.unsqueeze(1)).SumOver(0).t().unsqueeze(2);
    }

    /// <summary>The position of a coefficient that is a bare parameter, or -1.</summary>
    public int PositionOf(Expr coefficient) => coefficient is ParameterValue bare ? positions[bare.Name] : -1;

    private Tensor DesignTimesLoadings(Tensor parameters, ChoiceBlock block, bool contrasts)
    {
        var design = Design(block, contrasts);
        if (parameters.stride(0) != 0)
            return design.bmm(Loadings(parameters, block));

        // The units share one copy of the parameters, so one product serves them all.
        var loadings = Loadings(parameters.narrow(0, 0, 1), block).squeeze(0);
        return design.flatten(0, 1).mm(loadings).view(block.Count, -1, 1 + Draws.Length);
    }

    /// <summary>
    /// The weight of each product of a parameter and a draw, both counted from 1, with 0 for none. A bilinear function
    /// is fixed by its values at zero and at the unit vectors.
    /// </summary>
    private Dictionary<(int Parameter, int Draw), double> Weights(Expr coefficient)
    {
        if (coefficient is ParameterValue bare)
            return new() { [(positions[bare.Name] + 1, 0)] = 1 };

        using var work = new TensorWork();
        var values = AtUnitVectors().Evaluate(coefficient).expand(positions.Count + 1, allDraws.Length + 1).ToMatrix();
        var weights = new Dictionary<(int, int), double>();
        for (var row = 0; row < values.RowCount; row++)
        {
            double OfParameter(int column) => values[row, column] - (row > 0 ? values[0, column] : 0);
            for (var column = 0; column < values.ColumnCount; column++)
                if (OfParameter(column) - (column > 0 ? OfParameter(0) : 0) is not 0 and var weight)
                    weights[(row, column)] = weight;
        }
        return weights;
    }

    private int[] ParametersOf(Expr coefficient, Declarations declared)
    {
        using var work = new TensorWork();
        var tastes = declared.OnMadeUpInputs(mixing);
        tastes.Evaluate(coefficient);
        return [.. tastes.ParameterNames.Select(name => positions[name])];
    }

    // A unit for zero and for each parameter's axis, and a draw for zero and for each draw's axis.
    private Tastes AtUnitVectors()
    {
        var units = positions.Count + 1;
        var draws = allDraws.Length + 1;
        Tensor Axis(int size, int index) =>
            TensorFactory.Cpu.From([.. Algebra.Range(size).Select(at => at == index ? 1.0 : 0)], size);
        var sources = new TasteSources(
            each => Axis(units, positions[each.Name] + 1).unsqueeze(1),
            key => Axis(draws, allDraws.IndexOf(key) + 1).expand(units, draws),
            _ => throw new InvalidOperationException("A bilinear coefficient has no covariate.")
        );
        return new(mixing, TensorFactory.Cpu, units, draws, sources);
    }
}
