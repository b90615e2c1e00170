namespace ChoiceAD;

// The kernels other than the logit.
public sealed partial record Model
{
    /// <summary>Adds a nest of alternatives or other nests, with parameter <c>lambda:name</c>. An alternative in no nest stands alone.</summary>
    public Model Nest(string name, params IEnumerable<string> members)
    {
        var nest = new NestDefinition(At(name, $"nest {name}"), At(members, $"nest {name}"), null, []);
        return Kernel is NestedDefinition nested
            ? this with
            {
                Kernel = new NestedDefinition(nested.Nests.Add(nest)),
            }
            : Use(new NestedDefinition([nest]));
    }

    /// <summary>Gives a nest's lambda as an expression of declared parameters, so that nests can share one.</summary>
    public Model NestLambda(string nest, string expression) => Change(nest, old => old with { Lambda = At(expression, $"nest {nest}") });

    /// <summary>Gives the share with which a member of overlapping nests belongs to this one.</summary>
    public Model NestShare(string nest, string member, string expression) =>
        Change(nest, old => old with { Shares = old.Shares.Add(new(At(member, $"nest {nest}"), At(expression, $"nest {nest}"))) });

    /// <summary>Uses the GEV model of this generating function H, in which each alternative's name stands for exp(utility).</summary>
    public Model Gev(string expression) => Use(new GevDefinition(At(expression, "gev"), null, At(expression, "gev").Place));

    /// <summary>Uses the GEV model of a generating function written in code.</summary>
    public Model CustomGev(Func<GevInputs, Tensor> generatingFunction) =>
        (Kernel is GevDefinition ? this with { Kernel = new LogitDefinition() } : this).Use(
            new GevDefinition(null, generatingFunction, "the generating function")
        );

    /// <summary>Uses a multinomial probit.</summary>
    public Model Probit(ProbitCovariance covariance = ProbitCovariance.Full, int factors = 1, Simulator simulator = Simulator.Ghk)
    {
        var place = At("covariance", "probit").Place;
        return simulator is Simulator.Frequency or Simulator.AcceptReject
            ? throw new ModelException(
                place,
                $"the {Spelling.Of(simulator)} simulator is a step function of the parameters",
                "Fit with a smooth one, such as ghk."
            )
            : Use(new ProbitDefinition(covariance, Limits.Between(factors, 1, 100, place), simulator, place));
    }

    /// <summary>Gives one entry of your own probit covariance as an expression of declared parameters. The rest are those of independent errors.</summary>
    public Model ErrorCovariance(string first, string second, string expression) =>
        Kernel is ProbitDefinition { Covariance: ProbitCovariance.Independent } probit
            ? this with
            {
                Kernel = probit with
                {
                    Entries = probit.Entries.Add((At(first, "probit"), At(second, "probit"), At(expression, "probit"))),
                },
            }
            : throw new ModelException(
                At(first, "probit").Place,
                "your own covariance builds on a probit with independent errors",
                "Set the covariance to independent first."
            );

    /// <summary>Correlates a binary probit's errors over each person's situations.</summary>
    public Model CorrelatedErrors(PanelErrors errors, int factors = 1) =>
        Kernel is IndexDefinition { Ordered: false } index && (index.Link == Link.Probit || errors == PanelErrors.Independent)
            ? this with
            {
                Kernel = index with { Errors = errors, Factors = Limits.Between(factors, 1, 100, index.Place) },
            }
            : throw new ModelException(
                At("errors", "errors").Place,
                "only a binary probit has correlated errors",
                "Use the probit link, or a random constant."
            );

    /// <summary>Replaces the link of a binary model, as a saved result with a coded one needs.</summary>
    public Model WithLink(Link link) =>
        Kernel is IndexDefinition { Ordered: false, Errors: PanelErrors.Independent } index
            ? this with
            {
                Kernel = index with { Link = link },
            }
            : throw new ModelException(
                "link",
                "only a binary model with independent errors takes another link",
                "Start from Model.Binary."
            );

    internal Model Index(bool ordered, Link link) =>
        ordered && link != Link.Logit && link != Link.Probit
            ? throw new ModelException(At("link", "link").Place, "an ordered model is a logit or a probit", "Choose one of those links.")
            : Use(new IndexDefinition(ordered, link, At("link", "link").Place)).Constants(!ordered);

    private Model Use(KernelDefinition kernel) =>
        Kernel is LogitDefinition
            ? this with
            {
                Kernel = kernel,
            }
            : throw new ModelException(kernel.Place, "a model has one kernel", "Keep one of nests, gev, probit, binary and ordered.");

    private Model Change(string name, Func<NestDefinition, NestDefinition> change)
    {
        var nests = (Kernel as NestedDefinition)?.Nests ?? [];
        var nest = nests.FirstOrDefault(other => other.Name.Text == TextDecoding.Normalise(name))
            ?? throw new ModelException(
                $"nest {name}",
                "there is no such nest",
                Text.Suggest(name, nests.Select(other => other.Name.Text))
            );
        return this with { Kernel = new NestedDefinition(nests.Replace(nest, change(nest))) };
    }
}
