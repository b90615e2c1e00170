namespace ChoiceAD.Core;

/// <summary>One question that measures some latent variables.</summary>
/// <param name="Name">Its column.</param>
/// <param name="Answer">In each cell, the person's number or the position of their level; 0 if they gave none.</param>
/// <param name="Answered">In each cell, 1 if they gave one.</param>
/// <param name="Loadings">Each latent, with the start of its loading.</param>
/// <param name="Own">For a normal question its intercept and spread; for an ordered one its cut points.</param>
internal sealed record Question(
    string Name,
    Expr Answer,
    Expr Answered,
    ImmutableArray<(string Latent, double Start)> Loadings,
    ImmutableArray<ParameterDeclaration> Own
)
{
    /// <summary>An ordered question's levels, from low to high.</summary>
    public IReadOnlyList<string> Levels { get; init; } = [];

    public string LoadingName(string latent) => $"load:{latent}:{Name}";
}

/// <summary>
/// The measurement equations of a hybrid choice model (Walker and Ben-Akiva 2002). Each answer counts once for a
/// person, and is independent of the others given the latents.
/// </summary>
internal abstract class Indicators(ImmutableArray<Question> questions) : Outcome
{
    public ImmutableArray<Question> Questions => questions;

    public sealed override Level Level => Level.Person;

    public sealed override bool NeedsLikelihood => true;

    /// <summary>A question means the same in every class, or the classes' latents could not be compared.</summary>
    public sealed override bool IsSameInEveryClass => true;

    private IEnumerable<string> Latents =>
        questions.SelectMany(question => question.Loadings).Select(each => each.Latent).Distinct();

    public sealed override void Declare(Tastes tastes)
    {
        foreach (var question in questions)
        {
            foreach (var loading in question.Loadings)
            {
                Loading(question, loading, tastes);
                tastes.Random(loading.Latent);
            }

            foreach (var parameter in question.Own)
                tastes.Parameter(parameter);
        }
    }

    public sealed override Tensor LogDensity(PeopleAtNodes people)
    {
        var block = people.Block;
        Tensor Column(string key, Func<Question, Expr> data) =>
            block.Cached((this, key), () => torch.stack([.. questions.Select(each => block.Covariate(data(each)))], 1));

        return LogDensity(Column("answers", each => each.Answer), Column("answered", each => each.Answered), people);
    }

    public sealed override Tensor Answers(PeopleAtNodes people, Func<int, Tensor> uniforms) =>
        Answers(uniforms(questions.Length), Indices(people), people.Tastes);

    /// <summary>[U, R], from the answers [U, K, 1] and a 1 for each that was given.</summary>
    protected abstract Tensor LogDensity(Tensor answers, Tensor answered, PeopleAtNodes people);

    /// <summary>[U, K, R], the sums of loadings times latents.</summary>
    protected Tensor Indices(PeopleAtNodes people) => Loadings(people.Tastes).bmm(LatentValues(people));

    /// <summary>[U, K, L].</summary>
    protected Tensor Loadings(Tastes tastes)
    {
        Tensor Of(Question question, string latent) =>
            question.Loadings.Where(each => each.Latent == latent).ToList() is [var own]
                ? Loading(question, own, tastes)
                : tastes.Tensors.Full(0, tastes.Units, 1);
        return torch.stack(
            [.. Latents.Select(latent => torch.cat([.. questions.Select(question => Of(question, latent))], 1))],
            2
        );
    }

    /// <summary>[U, L, R].</summary>
    protected Tensor LatentValues(PeopleAtNodes people) =>
        people.Coefficients(Latents.Select(latent => new RandomValue(latent)));

    protected abstract Tensor Answers(Tensor uniforms, Tensor indices, Tastes tastes);

    private static Tensor Loading(Question question, (string Latent, double Start) on, Tastes tastes) =>
        tastes.Parameter(new(question.LoadingName(on.Latent), on.Start, ParameterRole.Kernel));
}

/// <summary>answer = intercept + loading · latent + sd · a standard normal.</summary>
internal sealed class NormalIndicators(ImmutableArray<Question> questions) : Indicators(questions)
{
    // The sum over questions of (gap - slopes · latents)² is a quadratic in the latents. Multiplied out around their
    // mean, which keeps its terms small, it is summed before it meets the nodes.
    protected override Tensor LogDensity(Tensor answers, Tensor answered, PeopleAtNodes people)
    {
        var spreads = Own(1, people.Tastes);
        var latents = LatentValues(people);
        var centre = latents.detach().mean([2], true);
        var slopes = Loadings(people.Tastes) / spreads * answered;
        var gaps = (answers - Own(0, people.Tastes)) / spreads * answered - slopes.bmm(centre);
        var atCentre = ((StandardNormal.LogDensity(gaps) - spreads.log()) * answered).SumOver(1);

        var steps = latents - centre;
        var byLatent = slopes.transpose(1, 2);
        return atCentre + ((byLatent.bmm(gaps) - 0.5 * byLatent.bmm(slopes).bmm(steps)) * steps).SumOver(1);
    }

    protected override Tensor Answers(Tensor uniforms, Tensor indices, Tastes tastes) =>
        Own(0, tastes) + indices + Own(1, tastes) * StandardNormal.Quantile(uniforms);

    private Tensor Own(int place, Tastes tastes) =>
        torch.stack([.. Questions.Select(question => tastes.Parameter(question.Own[place]))], 1);
}

/// <summary>
/// P(answer ≤ k) = F(cut_k - loading · latent), with F logistic or normal. Two levels make a binary indicator.
/// </summary>
internal sealed class OrderedIndicators(ImmutableArray<Question> questions, bool isProbit) : Indicators(questions)
{
    /// <summary>Stands for the cut points below the first level and above the last.</summary>
    private const double Far = 1e4;

    protected override Tensor LogDensity(Tensor answers, Tensor answered, PeopleAtNodes people)
    {
        var indices = Indices(people);
        var cuts = Cuts(people.Tastes);
        var level = answers.to(torch.int64);
        var below = cuts.gather(2, level) - indices;
        var above = cuts.gather(2, level + 1) - indices;

        // F(above) - F(below) keeps its digits in the lower tail, and F is symmetric. Crossed cut points give NaN, and
        // the solver backs off.
        var isLow = (below + above).lt(0);
        var larger = LogCdf(torch.where(isLow, above, -below));
        var nearer = torch.where(isLow, below, -above);
        var isEnd = nearer.detach().lt(-Far / 2);
        var ratio = (LogCdf(nearer.Where(isEnd.logical_not(), 0)) - larger).Where(isEnd.logical_not(), -200);
        return ((larger + (-ratio.exp()).log1p()) * answered).SumOver(1);
    }

    protected override Tensor Answers(Tensor uniforms, Tensor indices, Tastes tastes)
    {
        var propensity = indices + (isProbit ? StandardNormal.Quantile(uniforms) : (uniforms / (1 - uniforms)).log());
        return propensity.unsqueeze(2).gt(Cuts(tastes).unsqueeze(3)).to(torch.float64).SumOver(2) - 1;
    }

    private Tensor LogCdf(Tensor x) => isProbit ? StandardNormal.LogProbability(x) : torch.nn.functional.logsigmoid(x);

    /// <summary>[U, K, most levels + 1].</summary>
    private Tensor Cuts(Tastes tastes)
    {
        var most = Questions.Max(question => question.Own.Length);
        Tensor Ends(double value, int count) => tastes.Tensors.Full(value, tastes.Units, count);
        Tensor Row(Question question) =>
            torch.cat(
                [Ends(-Far, 1), .. question.Own.Select(tastes.Parameter), Ends(Far, 1 + most - question.Own.Length)],
                1
            );

        return torch.stack([.. Questions.Select(Row)], 1);
    }
}
