namespace ChoiceAD;

/// <summary>What is known before the data: priors, and the plan of an experiment.</summary>
public sealed partial record Model
{
    internal ImmutableArray<(Entry Name, Prior Prior)> Priors { get; private init; } = [];

    internal (CovariancePrior Prior, string Place)? PriorOfCovariance { get; private init; }

    internal Experiment? Plan { get; private init; }

    /// <summary>A model of an experiment's answers, with the columns person, task, alternative and choice.</summary>
    public static Model OfExperiment(Experiment experiment) =>
        LongLayout("task", "alternative", "choice").Person("person").Experiment(experiment);

    /// <summary>Gives a parameter a prior. Without its class, the name stands for the parameter in every class.</summary>
    public Model Prior(string parameter, Prior prior) =>
        this with
        {
            Priors = Priors
                .RemoveAll(each => each.Name.Text == parameter)
                .Add((At(parameter, $"prior of {parameter}"), prior)),
        };

    /// <summary>Gives the covariance of the correlated coefficients a prior.</summary>
    public Model PriorOnCovariance(CovariancePrior prior) =>
        this with
        {
            PriorOfCovariance = (prior, At("prior", "the prior of the covariance").Place),
        };

    /// <summary>Says what an experiment may show, so that a design can be found or judged.</summary>
    public Model Experiment(Experiment experiment) =>
        this with
        {
            Plan = experiment.Checked(At("experiment", "experiment").Place),
        };

    /// <summary>Some values, and for an experiment the median of each other parameter's prior.</summary>
    internal ImmutableDictionary<string, double> AtPriors(
        IReadOnlyList<ParameterDeclaration> declared,
        IReadOnlyDictionary<string, double> given
    )
    {
        var medians = declared
            .Zip(Plan is null ? [] : PriorsOf(declared), (each, prior) =>
                (each.Name, Value: each.IsFixed ? null : prior?.Prior.Quantile?.Invoke(0.5))
            )
            .Where(each => each.Value is not null);
        return medians.ToImmutableDictionary(each => each.Name, each => each.Value!.Value).SetItems(given);
    }

    /// <summary>Each parameter's prior, or null. A prior on anything else is an error.</summary>
    internal (Entry Name, Prior Prior)?[] PriorsOf(IReadOnlyList<ParameterDeclaration> declared)
    {
        foreach (
            var (name, _) in Priors.Where(prior =>
                declared.All(each => each.Name != prior.Name.Text && each.Stem != prior.Name.Text)
            )
        )
            throw new ModelException(
                name.Place,
                $"'{name.Text}' has a prior and is not a parameter",
                Text.Suggest(name.Text, declared.Select(each => each.Name))
            );

        (Entry, Prior)? Named(string name) =>
            Priors.Where(each => each.Name.Text == name).Cast<(Entry, Prior)?>().FirstOrDefault();
        return [.. declared.Select(each => Named(each.Name) ?? Named(each.Stem))];
    }
}
