using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>Divides each gain in utility by the marginal utility of money, and says what should be known of the ratio.</summary>
internal sealed class Valuer
{
    /// <summary>A ratio to something within this many standard errors of zero has no reliable interval.</summary>
    private const double WeakZ = 3;

    private static readonly double[] Points = [0.05, 0.25, 0.5, 0.75, 0.95];

    private readonly FitResult result;
    private readonly EstimationJob job;
    private readonly string price;
    private readonly Uncertainty uncertainty;
    private readonly MoneyValue money;
    private readonly Population population;
    private readonly Dictionary<string, PriceSign> signs = [];

    public Valuer(FitResult result, EstimationJob job, string price, Uncertainty uncertainty)
    {
        this.result = result;
        this.job = job;
        this.price = price;
        this.uncertainty = uncertainty;
        money = MoneyOf(job, price);
        population = new(job.Function, job.Sample);
    }

    public string Unit => money.Price.Unit;

    public List<string> Warnings { get; } = [];

    public static MoneyValue MoneyOf(EstimationJob job, string price) =>
        MoneyValue.Of(job, price, forItsAlternatives: true) ?? throw NoMoney(job, price);

    /// <summary>The changes that have a value in this money.</summary>
    public static List<ValuedChange> ChangesFor(
        EstimationJob job,
        MoneyValue money,
        string price,
        ValuedChanges offered
    )
    {
        // In WTP space the scale multiplies the price, and has no value of its own.
        var ofPrice = job.Function.Utilities.Terms.Where(term => money.Price.Direction.Moves(term.Attribute));
        return offered.Except([.. ofPrice.Select(term => term.Simple), price, money.Price.Unit]);
    }

    /// <summary>One for each change, in each class.</summary>
    public Valuation[] Values(bool isOneGroup = false)
    {
        var offered = new ValuedChanges(job, isOneGroup);
        var changes = ChangesFor(job, money, price, offered);
        var overall = money.Mean(job.Sample);
        var varies = money.VariesBetweenSituations(job.Sample);
        Expr MoneyFor(ValuedChange change)
        {
            if (!varies)
                return overall;
            if (change.Attribute is { } attribute && money.Where(job.Sample, attribute) is { } own)
                return own;
            Warnings.Add(
                $"The marginal utility of '{Unit}' differs between situations, through other terms. Ratios are to its "
                    + "mean over the data, unless their attribute belongs to situations that share one value of it."
            );
            return overall;
        }

        var divisors = changes.ConvertAll(MoneyFor);
        if (SignOf(overall) == PriceSign.Positive)
            Warnings.Add(Marginals.PositivePrice(price));
        Warnings.AddRange(offered.Warnings);
        return
        [
            .. Algebra
                .Range(job.Function.Classes.Count)
                .SelectMany(index => changes.Zip(divisors, (change, divisor) => Value(change, divisor, index))),
        ];
    }

    private static ModelException NoMoney(EstimationJob job, string price)
    {
        var variable = job.Bound.Scope.Lookup(price);
        var isInKernel =
            variable is not null && job.Function.Kernel.Data.Any(each => each.Value.Descendants().Contains(variable));
        var reason = MoneyValue.NoneFor(price);
        return isInKernel
            ? new(
                $"the price '{price}'",
                $"it enters the {job.Bound.Model.Kernel.Title(job.Bound.Model.Layout)} outside the utility, so its effect depends on what else is offered",
                "Compare scenarios with predict, or list the price under generic."
            )
            : new(
                $"the price '{price}'",
                $"{reason[..1].ToLowerInvariant()}{reason[1..]}, so a ratio to it is not in money",
                "Name a price that enters utility linearly, or one alternative's coefficient of it, or compare scenarios with predict."
            );
    }

    private Valuation Value(ValuedChange change, Expr marginalUtility, int classIndex)
    {
        var function = job.Function;
        var name = change.Name + function.Suffix(classIndex);
        var (gain, divisor) = Factors.Cancel(change.Utility, marginalUtility);
        var ratio = -gain / divisor;
        if (!divisor.Uses.HasFlag(Uses.Draws) && !IsClearOfZero(divisor, classIndex))
            return new(Quantity.Symmetric(name, double.NaN, double.NaN), "ratio", []);
        if (!ratio.Uses.HasFlag(Uses.Draws))
        {
            var plain = function.AtZeroDraws([ratio], classIndex);
            return new(uncertainty.Apply([name], result, plain)[0], "ratio", [])
            {
                Source = new(change.Name, gain, divisor, plain),
            };
        }

        var overPeople = population.MeanAndQuantiles(ratio, classIndex, Points);

        var figures = uncertainty.Apply(
            [name, .. Points.Select(point => $"{Text.Number(100 * point)}%")],
            result,
            overPeople
        );
        var shown = HasMean(name, ratio, divisor, classIndex) ? 0 : 1 + Array.IndexOf(Points, 0.5);
        return new(figures[shown] with { Name = name }, shown == 0 ? "mean" : "median", figures[1..])
        {
            Source = new(change.Name, gain, divisor, overPeople.Outputs([shown])),
        };
    }

    /// <summary>False if a marginal utility that is the same for everyone is zero. It warns if that is only near.</summary>
    private bool IsClearOfZero(Expr divisor, int classIndex)
    {
        var marginal = new Uncertainty().Apply([price], result, job.Function.AtZeroDraws([divisor], classIndex))[0];
        var where = job.Function.Classes.Count > 1 ? $" in class {classIndex + 1}" : "";
        if (marginal.Estimate == 0)
            Warnings.Add(
                $"The coefficient of '{price}' is 0{where}, so no sum of money makes up for anything there, and those values are blank."
            );
        else if (Math.Abs(marginal.Z) < WeakZ)
            Warnings.Add(
                $"The coefficient of '{price}' is within 3 standard errors of zero{where}, so intervals for ratios to it are unreliable."
            );
        return marginal.Estimate != 0;
    }

    private bool HasMean(string name, Expr ratio, Expr divisor, int classIndex)
    {
        if (divisor.Uses.HasFlag(Uses.Draws) && SignOf(divisor) == PriceSign.ReachesZero)
        {
            Warnings.Add(
                $"The coefficient of '{price}' comes arbitrarily near zero, as a normal one does, so willingness to pay "
                    + "has no mean or variance. Medians are given; a lognormal price or WTP space avoids this."
            );
            return false;
        }

        var hasMean = population.Shape(ratio, result.Outcome.Values, classIndex).HasMean;
        if (!hasMean)
            Warnings.Add(
                $"Willingness to pay for '{name}' has so heavy a tail that it has no mean. Its median is given."
            );
        return hasMean;
    }

    private PriceSign SignOf(Expr marginalUtility)
    {
        var key = Factors.Key(marginalUtility);
        return signs.TryGetValue(key, out var known) ? known : signs[key] = Marginals.Sign(job, marginalUtility);
    }
}
