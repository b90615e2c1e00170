namespace ChoiceAD.Core;

/// <summary>
/// The moments of pairwise GMM: for each pair, the variables whose differences within it are neither zero nor
/// redundant.
/// </summary>
internal sealed class PairMoments
{
    // The shortcut holds parameters times instruments for each pair at once.
    private const int MostInstrumentsForShortcut = 16;
    private readonly Dictionary<long, (int First, int[] Columns)> byPair = [];
    private readonly double[][] columns;
    private readonly int[] alternatives;
    private readonly int width;

    public PairMoments(Observations sample, double[][] columns)
    {
        this.columns = columns;
        alternatives = sample.AlternativeOf;
        var members = new Dictionary<long, List<(int Chosen, int Other)>>();
        foreach (var situation in sample.Situations)
        {
            foreach (var cell in situation.Cells)
                if (cell != situation.Chosen)
                    (
                        System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(
                            members,
                            Pair(situation.Chosen, cell),
                            out _
                        ) ??= []
                    ).Add((situation.Chosen, cell));
        }
        foreach (var (pair, cells) in members.OrderBy(each => each.Key))
        {
            var varying = Algebra
                .Range(columns.Length)
                .Where(column => cells.Exists(each => Difference(column, each.Chosen, each.Other) != 0))
                .ToArray();
            var gram = Algebra.Gram([
                .. varying.Select(column =>
                    cells.ConvertAll(each => Difference(column, each.Chosen, each.Other)).ToArray()
                ),
            ]);
            var kept = Array.ConvertAll(Algebra.IndependentColumns(gram), index => varying[index]);
            byPair[pair] = (Count, kept);
            Count = Count + kept.Length;
            width = Math.Max(width, kept.Length);
        }
    }

    public int Count { get; }

    public Criterion Criterion(ChoiceProblem problem)
    {
        var function = problem.Function;
        var criterion = problem.Criterion(
            (parameters, block) =>
                ChoiceCriteria.PairwiseMoments(
                    ChoiceCriteria.PairResiduals(Contrasts(function, parameters, block)),
                    Instruments(block),
                    Places(block),
                    Count
                )
        );
        if (!function.HasLinearUtilities || !function.Linear.Indexed.IsEmpty || width > MostInstrumentsForShortcut)
            return criterion;
        var blocks = criterion.Blocks.Zip(problem.Blocks, (each, block) =>
            each with
            {
                JacobianShortcut = (parameters, weights) => Jacobian(function, parameters, weights, block),
            }
        );
        return criterion with { Blocks = [.. blocks] };
    }

    private static Tensor Contrasts(ChoiceFunction function, Tensor parameters, ChoiceBlock block) =>
        new PeopleAtNodes(function, parameters, block).Contrasts().squeeze(3);

    // Each residual depends on its own contrast alone, so one backward pass gives all their slopes. The moments are
    // linear in the residuals, so the same expression, with a parameter in the place of each unit, turns those slopes
    // into the Jacobian.
    private Tensor Jacobian(ChoiceFunction function, Tensor parameters, Tensor unitWeights, ChoiceBlock block)
    {
        var contrasts = Autograd.Variable(Contrasts(function, parameters.expand(block.Count, -1), block));
        var byContrast = Autograd.Pull(
            ChoiceCriteria.PairResiduals(contrasts),
            unitWeights.view(-1, 1, 1).expand_as(contrasts),
            contrasts
        );
        var byParameter = block.Cached((this, "slopes"), () =>
            block
                .Tensors.From(function.Linear.Slopes)
                .mm(function.Linear.Design(block, contrasts: true).flatten(0, 1).t())
        );
        var slopes = (byParameter * byContrast.flatten()).view(parameters.shape[0], -1, block.Slots - 1);
        return ChoiceCriteria
            .PairwiseMoments(
                slopes,
                Instruments(block).flatten(0, 1),
                Places(block).view(1, -1).expand(slopes.shape[0], -1),
                Count
            )
            .t();
    }

    /// <summary>[U, T, J - 1, Z].</summary>
    private Tensor Instruments(ChoiceBlock block) =>
        block.Cached((this, "instruments"), () =>
            Arrange(block, (_, column, chosen, other, sign) => sign * Difference(column, chosen, other))
        );

    /// <summary>[U, T · (J - 1) · Z].</summary>
    private Tensor Places(ChoiceBlock block) =>
        block.Cached((this, "places"), () => Arrange(block, (place, _, _, _, _) => place).flatten(1).to(torch.int64));

    private long Pair(int cell, int other) =>
        1_000_000_007L * Math.Min(alternatives[cell], alternatives[other])
        + Math.Max(alternatives[cell], alternatives[other]);

    private double Difference(int column, int chosen, int other) =>
        columns[column][chosen] - columns[column][other] is var gap
        && Math.Abs(gap) > 1e-14 * Math.Abs(columns[column][chosen])
            ? gap
            : 0;

    private Tensor Arrange(ChoiceBlock block, Func<int, int, int, int, double, double> value)
    {
        var others = block.Slots - 1;
        var cells = block.Cells;
        var values = new double[block.Count * block.Situations * others * width];
        for (var situation = 0; situation < block.Count * block.Situations; situation++)
        {
            for (var slot = 0; slot < others && cells[situation * block.Slots + slot + 1] is >= 0 and var other; slot++)
            {
                var chosen = cells[situation * block.Slots];
                var sign = block.People[situation / block.Situations].Situations[situation % block.Situations].Sign;
                var (first, kept) = byPair[Pair(chosen, other)];
                for (var index = 0; index < kept.Length; index++)
                    values[(situation * others + slot) * width + index] = value(
                        first + index,
                        kept[index],
                        chosen,
                        other,
                        sign
                    );
            }
        }

        return block.Tensors.From(values, block.Count, block.Situations, others, width);
    }
}
