namespace ChoiceAD.Core;

/// <summary>
/// Fits a proposal to each person's posterior: first to its mode and curvature, and then to weighted draws, which also
/// see skewness, steps and other modes. The same draws give the person's <see cref="Site"/>. People whose weights stay
/// uneven get further rounds with more draws.
/// </summary>
/// <param name="problemOn">Makes the problem of some people with an integrator.</param>
/// <param name="model">The model.</param>
/// <param name="everyone">The people.</param>
/// <param name="seed">Fixes the draws.</param>
internal sealed class Adaptation(
    Func<Observations, Integrator, Problem> problemOn,
    LatentModel model,
    Observations everyone,
    int seed
)
{
    private const int Rounds = 4;

    /// <summary>The new proposals are held several times over on their way out of the tensors, so few are made at once.</summary>
    private const int PeopleAtOnce = 8192;

    /// <summary>Weights this many times as uneven as a person's best are more than the noise in measuring them.</summary>
    private const double Setback = 8;

    /// <summary>
    /// Where posteriors keep this share of the population's variance even along their narrowest axis, as they do after
    /// one choice, nodes that move are no less noisy than those that stay.
    /// </summary>
    private const double WideEnoughToHold = 0.45;

    /// <summary>The Hessian's noise averages out over many people, and moving nodes then pay only in narrow posteriors.</summary>
    private const double WideEnoughInLargeSample = 0.25;

    private const int LargeSample = 5000;

    // Each person's rounds are their own, so ranks need not wait for one another.
    private readonly Observations sample = everyone with { AllRanks = AllRanks.Alone };

    private int Size => model.Dimensions.Length;

    private int FirstDraws =>
        Size <= 1 ? 32
        : Size <= 3 ? 64
        : 128;

    /// <summary>
    /// The relative variance of the weights that needs no further round. The proposal's own tails add a little in each
    /// dimension.
    /// </summary>
    private double Even => 2 * Math.Pow(1.05, Size) - 1;

    /// <summary>Proposals that depend on nothing but the person, the parameters and the seed.</summary>
    public Proposals At(Vector values)
    {
        var standard = Proposals.Standard(Size, sample.People.Length);
        return Size == 0 || model.SuitsGrid ? standard : Refine(values, Modes(values, standard), isRough: false);
    }

    /// <summary>Rougher ones, where the posteriors are known to have one mode. They serve for a single pass.</summary>
    public Proposals RoughlyAt(Vector values) =>
        Size > 0 && model.HasConcavePosterior
            ? Refine(values, Modes(values, Proposals.Standard(Size, sample.People.Length)), isRough: true)
            : At(values);

    /// <summary>Rougher ones, made quickly from those of other parameters nearby.</summary>
    public Proposals Near(Vector values, Proposals earlier)
    {
        if (!earlier.Move || model.Branches > 1)
            return At(values);

        Tensor Moved(Tensor parameters, ChoiceBlock block)
        {
            var shift = new NodeMotion(model, block, earlier).ShiftAt(parameters, 0);
            return earlier.Of(block).Through(shift.Matrix).Rows();
        }
        var moved = OfEachPerson(values, Moved);
        var isSound = everyone.AllRanks.All(moved.Rows.All(row => row.All(double.IsFinite)));
        return isSound ? Refine(values, moved, isRough: true) : At(values);
    }

    private Proposals Modes(Vector values, Proposals standard)
    {
        try
        {
            return OfEachPerson(values, (parameters, block) =>
                new PosteriorMode(model, parameters, block).Find().Rows()
            );
        }
        catch (System.Runtime.InteropServices.ExternalException)
        {
            // A user's function need not have two derivatives in its draws. The moments then start from the population.
            return standard;
        }
    }

    /// <summary>Proposals from a function that needs no draws, and gives their rows.</summary>
    private Proposals OfEachPerson(Vector values, Func<Tensor, ChoiceBlock, Tensor> rows)
    {
        const int FewDraws = 8;
        int[] counts = [.. Enumerable.Repeat(FewDraws, sample.People.Length)];
        var standard = Proposals.Standard(Size, sample.People.Length);
        using var problem = problemOn(sample, new AdaptiveIntegrator(model, sample, standard, counts, seed));
        var criterion = problem.Criterion(
            (parameters, block) => torch.cat([rows(parameters, block), block.Tensors.Full(1, block.Count, 1)], 1)
        );
        return new(Size, criterion.Values(values).ToRowArrays());
    }

    /// <summary>The places of those along which nodes move. All ranks must agree on them.</summary>
    private int[] MovingDimensions(Vector values, Proposals first)
    {
        var allRanks = everyone.AllRanks;
        if (!model.NodesCanMove)
            return [];
        var people = everyone.UnitCount;
        var meanNarrowest = allRanks.Sum(first.SumOfNarrowest) / people;
        if (!(meanNarrowest < (people < LargeSample ? WideEnoughToHold : WideEnoughInLargeSample)))
            return [];
        var smooth = new SmoothDimensions(model, sample, values).Find();
        return Array.FindAll(Algebra.Range(Size), place => allRanks.All(smooth.Contains(place)));
    }

    private Proposals Refine(Vector values, Proposals first, bool isRough)
    {
        var moving = MovingDimensions(values, first);
        var proposals = new Proposals(Size, [.. first.Rows]);
        if (moving.Length > 0)
            proposals = proposals with
            {
                Anchor = values,
                Move = true,
                SiteWidth = Site.Width(Size, model.Sites.Count),
                BendCount =
                    !isRough && model.Branches == 1 && model.Sites.Curved.Length < Size ? model.Sites.Curved.Length : 0,
            };

        // The best proposal of each person whose weights have been uneven, as it was measured.
        var best = new Dictionary<int, double[]>();
        double[] First(int unit, double[] found)
        {
            if (proposals.BendCount > 0 || proposals.WeightVarianceIn(found) > Even)
                best[unit] = proposals.AsMeasured(unit, found);
            return found;
        }

        // A fit that rests on one or two draws can be worse than what it replaces, and the next is then worse still. So
        // the best is taken up again. Uneven weights show only when a rare draw falls, so half of the variance that was
        // last seen is remembered.
        double[] Later(int unit, double[] found, bool isLast)
        {
            var variance = proposals.WeightVarianceIn(found);
            var least = proposals.WeightVarianceIn(best[unit]);
            if (variance < least)
                best[unit] = proposals.AsMeasured(unit, found);
            var isDoubtful = variance > Even && (isLast || variance > Setback * least);
            var remembered = Math.Max(Math.Min(variance, Setback * least), 0.5 * proposals.WeightVariance(unit));
            return proposals.WithVariance(isDoubtful ? best[unit] : found, remembered);
        }

        void Fit(int[] open, int round)
        {
            var some = sample with { People = Array.ConvertAll(open, unit => sample.People[unit]) };
            var current = proposals.Select(open);
            int[] counts =
            [
                .. Enumerable.Repeat(
                    isRough ? FirstDraws / 2 : FirstDraws << Math.Max(0, proposals.BendCount > 0 ? round - 1 : round),
                    open.Length
                ),
            ];
            var integrator = new AdaptiveIntegrator(
                model,
                some,
                current,
                counts,
                (long)RandomStream.Hash(seed, round, 21)
            );
            var fit = new ProposalFit(model, integrator, current, moving);

            using var problem = problemOn(some, integrator);
            foreach (var (unit, found) in open.Zip(problem.Criterion(fit.Rows).Values(values).ToRowArrays()))
                proposals.Rows[unit] =
                    round == 0 ? First(unit, found) : Later(unit, found, isLast: round == Rounds - 1);
        }

        var uneven = Algebra.Range(sample.People.Length);
        for (var round = 0; round < (isRough ? 1 : Rounds) && uneven.Length > 0; round++)
        {
            foreach (var people in uneven.Chunk(PeopleAtOnce))
                Fit(people, round);

            // The first round's draws have no bend, so they say nothing of how well one serves.
            if (round > 0 || proposals.BendCount == 0)
                uneven = Array.FindAll(uneven, unit => proposals.WeightVariance(unit) > Even);
        }
        return proposals;
    }
}
