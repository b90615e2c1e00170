namespace ChoiceAD.Binding;

/// <summary>
/// Turns the answers into measurement equations, with start values that respect the user's normalisation.
/// </summary>
internal sealed class IndicatorBuilder(Model model, Sample sample, IReadOnlyList<Answers> questions)
{
    /// <summary>At the start the latents explain this share of an answer's standard deviation.</summary>
    private const double Explained = 0.6;

    private readonly Dictionary<string, Guess> guesses = [];

    public IEnumerable<string> Latents =>
        questions.SelectMany(question => question.Group.On).Select(latent => latent.Text).Distinct();

    public IEnumerable<Outcome> Outcomes() =>
        questions
            .GroupBy(question => question.Group.Kind)
            .Select(same =>
                same.Key == IndicatorKind.Normal
                    ? (Outcome)new NormalIndicators([.. same.Select(Build)])
                    : new OrderedIndicators([.. same.Select(Build)], same.Key == IndicatorKind.OrderedProbit)
            );

    /// <summary>The location and spread of a latent that its fixed parameters imply.</summary>
    public Guess GuessOf(string latent)
    {
        if (guesses.TryGetValue(latent, out var known))
            return known;

        var anchor = Anchor(latent);
        var spread =
            Fixed($"sd:{latent}") is > 0 and var given ? given
            : FixedLoading(anchor, latent) is { } loading ? Size(anchor) / Math.Abs(loading)
            : 1;
        var origins = On(latent)
            .SelectMany(question =>
                Origins(question)
                    .Where(each => Fixed(each.Name) is not null)
                    .Select(each =>
                        (Fixed(each.Name)!.Value - each.Start)
                        / ((question.IsOrdered ? 1 : -1) * Loading(question, latent, spread))
                    )
            );
        return guesses[latent] = new(Fixed(latent) ?? origins.Where(double.IsFinite).FirstOrDefault(), spread);
    }

    private double Mean(IEnumerable<double> values) =>
        sample.AllRanks.Mean(values) is var mean && double.IsFinite(mean) ? mean : 0;

    /// <summary>Over the people who answered both.</summary>
    private double Covariance(Answers first, Answers second)
    {
        var both = first
            .ByPerson.Zip(second.ByPerson)
            .Where(pair => double.IsFinite(pair.First + pair.Second))
            .ToList();
        var firstMean = Mean(both.Select(pair => pair.First));
        var secondMean = Mean(both.Select(pair => pair.Second));
        return Mean(both.Select(pair => (pair.First - firstMean) * (pair.Second - secondMean)));
    }

    private double Deviation(Answers question) =>
        Math.Sqrt(Covariance(question, question)) is > 0 and var deviation ? deviation : 1;

    /// <summary>How far one standard deviation of a latent moves the question's index at the start.</summary>
    private double Size(Answers question) =>
        question.Group.Kind switch
        {
            IndicatorKind.Normal => Explained * Deviation(question),
            IndicatorKind.OrderedProbit => 0.75,
            _ => 1.3,
        };

    /// <summary>The intercept or the cut points, as they would be if the latents had mean 0.</summary>
    private IEnumerable<ParameterDeclaration> Origins(Answers question)
    {
        if (!question.IsOrdered)
            return [new($"intercept:{question.Column.Text}", Mean(question.Given), ParameterRole.Kernel)];

        double Cut(int level) =>
            Size(question)
            / Explained
            * MathNet.Numerics.Distributions.Normal.InvCDF(
                0,
                1,
                (sample.AllRanks.Sum(question.Given.Count(each => each <= level)) + level + 1.0)
                    / (sample.AllRanks.Sum(question.Given.Count()) + question.Levels.Count)
            );
        return question
            .Levels.SkipLast(1)
            .Select(
                (level, place) =>
                    new ParameterDeclaration($"cut:{question.Column.Text}:{level}", Cut(place), ParameterRole.Kernel)
            );
    }

    private double? Fixed(string name) =>
        model.Parameters.FirstOrDefault(each => each.Fixed && each.Name.Text == name)?.Start;

    private double? FixedLoading(Answers question, string latent) =>
        Fixed($"load:{latent}:{question.Column.Text}") is not (null or 0) and var value ? value : null;

    private IEnumerable<Answers> On(string latent) =>
        questions.Where(question => question.Group.On.Any(each => each.Text == latent));

    /// <summary>The question that sets a latent's direction.</summary>
    private Answers Anchor(string latent) =>
        On(latent).FirstOrDefault(question => FixedLoading(question, latent) is not null)
        ?? On(latent).MinBy(question => question.Group.On.Length)!;

    private double Loading(Answers question, string latent, double spread)
    {
        var anchor = Anchor(latent);
        var sign = (Covariance(question, anchor) < 0 ? -1 : 1) * Math.Sign(FixedLoading(anchor, latent) ?? 1);
        return Fixed($"load:{latent}:{question.Column.Text}")
            ?? sign * Size(question) / spread / question.Group.On.Length;
    }

    private Question Build(Answers question)
    {
        ImmutableArray<(string Latent, double Start)> loadings =
        [
            .. question.Group.On.Select(latent =>
                (latent.Text, Loading(question, latent.Text, GuessOf(latent.Text).Spread))
            ),
        ];
        var shift = (question.IsOrdered ? 1 : -1) * loadings.Sum(each => each.Start * GuessOf(each.Latent).Estimate);
        var own = Origins(question).Select(each => each with { Start = each.Start + shift }).ToImmutableArray();
        if (!question.IsOrdered)
            own = own.Add(
                new($"sd:{question.Column.Text}", 0.8 * Deviation(question), ParameterRole.Kernel, 1e-9)
                {
                    Floor = 0.05 * Deviation(question),
                }
            );
        return new(
            question.Column.Text,
            ByCell(question, value => double.IsFinite(value) ? value : 0),
            ByCell(question, value => double.IsFinite(value) ? 1 : 0),
            loadings,
            own
        )
        {
            Levels = question.Levels,
        };
    }

    private Computed ByCell(Answers question, Func<double, double> of)
    {
        var values = new double[sample.Cells.Count];
        foreach (var (person, answer) in sample.People.Zip(question.ByPerson))
        {
            foreach (var cell in person.Situations.SelectMany(situation => situation.Cells))
                values[cell] = of(answer);
        }

        return new(values);
    }
}
