using ChoiceAD.Binding;
using ChoiceAD.Estimation;
using ChoiceAD.Runtime;
using ChoiceAD.Specification;

namespace ChoiceAD.Analysis;

/// <summary>The model of an experiment that has no data yet, on any table of tasks.</summary>
internal sealed class PlannedModel
{
    /// <summary>The answers to one task are summed over, and with mixing each holds a score at every node.</summary>
    private const int MostAnswers = 120;

    private const int MostAnswersWithMixing = 30;

    private readonly Model model;

    /// <summary>Null if an answer is one choice.</summary>
    private readonly StagedAnswers? staged;

    public PlannedModel(Model given, Session session)
    {
        Plan = given.Plan
            ?? throw new ModelException(
                "the model",
                "it plans no experiment",
                "Add an [experiment] table with alternatives, tasks and attributes."
            );
        Space = new(Plan);
        var layout = new DataLayout(given.Layout.Choice)
        {
            Situation = new("task", Plan.Place),
            Alternative = new("alternative", Plan.Place),
            Categorical = given.Layout.Categorical,
            EffectsCoded = given.Layout.EffectsCoded,
            Monotone = given.Layout.Monotone,
        };
        model = given.WithoutOwnDraws() with { Layout = layout };
        Refuse(given.Kernel.HasOneIndex, "a binary or ordered outcome");
        Refuse(given.Layout.None?.FollowUp is not null, "dual response");
        Refuse(given.Layout.Response == ResponseKind.Quantity, "quantities");
        Refuse(!given.IndicatorGroups.IsEmpty, "indicators");
        Refuse(!given.OwnOutcomes.IsEmpty, "outcomes of your own");
        var covering = Space.TableOf(Space.Covering());
        Covering = EstimationJob.For(
            BoundModel.Bind(model, new(covering.Columns, covering.RowCount, "the experiment"), withChoices: false),
            session
        );
        Refuse(!Function.SituationDimensions.IsEmpty, "mixing within a person");
        Refuse(Function.IsMixed && Function.OwnDrawDimensions > 0, "a mixed probit");
        Free = Array.FindAll(Algebra.Range(Function.Parameters.Length), index => !Function.Parameters[index].IsFixed);
        Refuse(Free.Length == 0, "no free parameter");
        staged = StagedAnswersOf(given);
    }

    public Experiment Plan { get; }

    public TaskSpace Space { get; }

    /// <summary>The model on tasks that show every level, which fix its parameters.</summary>
    public EstimationJob Covering { get; }

    public ChoiceFunction Function => Covering.Function;

    public int[] Free { get; }

    public string[] Names => Array.ConvertAll(Free, index => Function.Parameters[index].Name);

    /// <summary>Whether a person's answers depend on each other, so that the tasks' information does not add up.</summary>
    public bool IsPanel => Function.IsMixed;

    /// <summary>How many different answers one task can get.</summary>
    public int AnswersToATask => staged?.Count ?? Space.Alternatives.Length;

    public BoundModel On(Table tasks) => BoundModel.Bind(model, tasks, Covering.Bound.Vocabulary, withChoices: false);

    /// <summary>Some tasks' answers at each row of some parameters, on this many nodes of one stream.</summary>
    public TaskScores[] Answers(BoundModel bound, Situation[] tasks, Matrix parameters, int nodes, long stream) =>
        staged is null
            ? Choices(bound, tasks, parameters, nodes, stream)
            : Array.ConvertAll(Choices(bound, staged.StagesOf(tasks), parameters, nodes, stream), staged.From);

    /// <summary>The same for their first choices alone.</summary>
    public static TaskScores[] Choices(BoundModel bound, Situation[] tasks, Matrix parameters, int nodes, long stream)
    {
        var draws = new EstimationSettings
        {
            Sequence = Sequence.Adaptive,
            Draws = nodes,
            Seed = (int)stream,
        };
        var sample = bound.Sample with { People = [new(0, tasks)] };
        return TaskScores.Of(
            bound.Function,
            sample,
            tasks,
            parameters,
            DrawSet.Of(bound.Function, sample, draws).Integrator
        );
    }

    /// <summary>Throws unless tasks with these outer products of scores can tell all the parameters apart.</summary>
    public void RequireFullRank(Matrix information, string place, string remedy)
    {
        var independent = Algebra.IndependentColumns(information, 1e-9);
        if (Algebra.Range(Free.Length).Except(independent).ToList() is not [var lost, ..])
            return;

        var names = Algebra.Dependents(information, independent, lost).Select(index => Names[index]).ToList();
        throw new IdentificationException(names, place, $"its answers cannot determine {Text.List(names)}", remedy);
    }

    private StagedAnswers? StagedAnswersOf(Model given)
    {
        var shown = Space.Alternatives.Length;
        var isRanked = given.Layout.Ranked;
        if (!isRanked && given.Layout.Worst is null)
            return null;

        Refuse(!given.Kernel.ObeysIia, "rankings or worst choices under another kernel than the logit");
        var count = isRanked ? MathNet.Numerics.SpecialFunctions.Factorial(shown) : shown * (shown - 1);
        var most = IsPanel ? MostAnswersWithMixing : MostAnswers;
        if (count > most)
            throw new ModelException(
                Plan.Place,
                $"a task of {shown} alternatives has {Text.Count(count)} possible answers, and this design can sum over {most}",
                "Show fewer alternatives in a task, or design for first choices alone."
            );

        return isRanked ? StagedAnswers.Rankings(shown) : StagedAnswers.BestAndWorst(shown);
    }

    private void Refuse(bool has, string feature)
    {
        if (has)
            throw new ModelException(
                Plan.Place,
                $"no design can be found or judged for a model with {feature}",
                "Design for the model without that, and try the design on the whole model with trial."
            );
    }
}
