namespace ChoiceAD.Binding;

/// <summary>The fixed draws or quadrature nodes that some settings ask for.</summary>
/// <param name="Sequence">Their kind.</param>
/// <param name="Count">How many each person gets.</param>
/// <param name="Integrator">Makes them.</param>
internal sealed record DrawSet(Sequence Sequence, int Count, Integrator Integrator)
{
    public const int UsualCount = 500;
    private const int ForecastCount = 512;
    private const int UsualWithinCount = 50;
    private const int MostHaltonDimensions = 10;

    /// <param name="model">Says which dimensions there are.</param>
    /// <param name="sample">The people.</param>
    /// <param name="settings">The sequence, count and seed.</param>
    /// <param name="own">The user's own uniforms.</param>
    public static DrawSet Of(LatentModel model, Observations sample, EstimationSettings settings, Table? own = null)
    {
        var total = model.AllDimensions.Length + model.OwnDrawDimensions;
        if (settings.Sequence == Sequence.Coded)
            return total == 0
                ? Of(model, sample, settings with { Sequence = Sequence.Automatic })
                : OfUser(model, sample, settings, own);

        if (settings.Sequence == Sequence.Adaptive)
        {
            // What is not conditional on choices, as a forecast is not, needs draws from the whole population.
            var scrambled = total <= Sobol.MostDimensions ? Sequence.Sobol : Sequence.Mlhs;
            settings = settings with
            {
                Sequence = scrambled,
                Draws = settings.Draws > 0 ? settings.Draws : ForecastCount,
                Antithetic = false,
            };
        }
        var sequence = settings.Sequence == Sequence.Automatic ? UsualSequence(total) : settings.Sequence;
        if (sequence == Sequence.Quadrature && total > 0 && own is null)
            return Quadrature(model, total, settings.Draws);

        var count =
            total == 0 ? 1
            : settings.Draws > 0 ? settings.Draws
            : UsualCount;
        var mixing = Source(sequence, total, settings.Seed);
        var kernel = KernelDraws.NeedShuffling(model, sample) ? UniformDraws.LatinHypercube(settings.Seed) : mixing;
        if (settings.Antithetic)
        {
            mixing = UniformDraws.Antithetic(mixing);
            kernel = UniformDraws.Antithetic(kernel);
        }
        var inner = settings.WithinDraws > 0 ? settings.WithinDraws : Math.Min(count, UsualWithinCount);
        if (!model.SituationDimensions.IsEmpty)
            Limits.Require(
                (double)count * inner,
                Limits.Draws,
                "within_draws",
                "draws times within_draws",
                "Use fewer of either."
            );
        if (own is not null && !model.SituationDimensions.IsEmpty)
            throw new ModelException(
                "draws_file",
                "it holds draws for each person, and this model also needs them for each situation",
                "Remove it."
            );
        if (own is not null)
            mixing = Own(
                own,
                model.AllDimensions,
                sample.People.Max(person => person.Index) + 1,
                settings.Draws,
                out count
            );
        return new(
            sequence,
            count,
            new SequenceIntegrator(count, mixing, model.DrawPosition, new(model, sample, kernel))
            {
                Inner = model.SituationDimensions.IsEmpty
                    ? null
                    : new SequenceIntegrator(inner, mixing, model.DrawPosition),
            }
        );
    }

    private static DrawSet OfUser(LatentModel model, Observations sample, EstimationSettings settings, Table? own)
    {
        var rule = settings.CodedIntegrator;
        if (
            model.OwnDrawDimensions > 0
            || !model.SituationDimensions.IsEmpty
            || own is not null
            || !settings.IsLikelihood
        )
            throw new ModelException(
                rule.Name.Place,
                "your own integrator serves only the likelihood, and without a simulated kernel, mixing within a person or a draws file",
                "Leave it out."
            );

        var ordinary = Of(model, sample, settings with { Sequence = Sequence.Adaptive }).Integrator;
        var integrator = new CodedIntegrator($"the integrator {rule.Name.Text}", rule.Code, model.Dimensions, ordinary);
        return new(Sequence.Coded, integrator.Count, integrator);
    }

    private static Sequence UsualSequence(int dimensions) =>
        dimensions switch
        {
            <= MostHaltonDimensions => Sequence.Halton,
            <= Sobol.MostDimensions => Sequence.Sobol,
            _ => Sequence.Mlhs,
        };

    private static UniformSource Source(Sequence sequence, int dimensions, int seed)
    {
        if (sequence == Sequence.Sobol)
            Limits.Require(dimensions, Sobol.MostDimensions, "sequence", "Sobol dimensions", "Use mlhs.");
        return sequence switch
        {
            Sequence.Halton => Halton.Source(dimensions),
            Sequence.Sobol => Sobol.Source(dimensions, seed),
            Sequence.Mlhs => UniformDraws.LatinHypercube(seed),
            _ => UniformDraws.PseudoRandom(seed),
        };
    }

    private static DrawSet Quadrature(LatentModel model, int dimensions, int wanted)
    {
        if (dimensions > 3 || model.OwnDrawDimensions > 0)
            throw new ModelException(
                "sequence",
                "quadrature covers up to 3 dimensions of mixing, and this model has "
                    + $"{dimensions}{(model.OwnDrawDimensions > 0 ? " with its probit" : "")}",
                "Use halton or sobol draws."
            );

        int[] usual = [80, 30, 14];
        var nodes = wanted > 0 ? wanted : usual[dimensions - 1];
        Limits.Require(
            nodes,
            dimensions < 3 ? 200 : 100,
            "draws",
            "quadrature nodes in a dimension",
            "With quadrature, draws is the number of nodes in each dimension."
        );
        var rule = new QuadratureIntegrator(model.Dimensions, nodes)
        {
            Inner = model.SituationDimensions.IsEmpty
                ? null
                : new QuadratureIntegrator(model.SituationDimensions, nodes),
        };
        return new(Sequence.Quadrature, rule.Count, rule);
    }

    private static UniformSource Own(
        Table own,
        ImmutableArray<string> dimensions,
        int people,
        int wanted,
        out int count
    )
    {
        if (own.RowCount == 0)
            throw new ModelException(
                "draws",
                "the draws were given in code, which a file cannot hold",
                "Load the result in that program: FitResult.Load(path, model => model.Draws(yourTable))."
            );
        var each = own.RowCount / people;
        count = wanted > 0 ? wanted : each;
        if (own.Columns.Length != dimensions.Length || own.RowCount % people != 0 || count > each)
            throw new InputException(
                own.Source,
                $"the draws have {own.RowCount} rows and {own.Columns.Length} columns",
                $"Give {dimensions.Length} columns ({Text.List(dimensions)}) and "
                    + $"{(wanted > 0 ? $"{wanted}" : "equally many")} rows for each of the {people} people."
            );
        var columns = own.ColumnNames.Select(own.Numbers).ToArray();
        foreach (var (index, column) in columns.Index())
            if (Array.FindIndex(column, value => !(value is > 0 and < 1)) is >= 0 and var row)
                throw new InputException(
                    $"{own.Place(row)}, column '{own.ColumnNames[index]}'",
                    "this draw is not strictly between 0 and 1",
                    "Give uniforms; for normal draws z, give Φ(z)."
                );
        return (draws, unit, dimension) => columns[dimension].AsSpan(unit * each, draws.Length).CopyTo(draws);
    }
}
