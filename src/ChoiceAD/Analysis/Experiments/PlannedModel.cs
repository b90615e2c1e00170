using ChoiceAD.Binding;
using ChoiceAD.Estimation;
using ChoiceAD.Runtime;
using ChoiceAD.Specification;

namespace ChoiceAD.Analysis;

/// <summary>The model of an experiment that has no data yet, on any table of tasks.</summary>
internal sealed class PlannedModel
{
    private readonly Model model;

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
        Refuse(given.Layout.Ranked || given.Layout.Worst is not null, "rankings or worst choices");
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

    public BoundModel On(Table tasks) => BoundModel.Bind(model, tasks, Covering.Bound.Vocabulary, withChoices: false);

    /// <summary>Some tasks' answers at each row of some parameters, on this many nodes of one stream.</summary>
    public static TaskScores[] Scores(BoundModel bound, Situation[] tasks, Matrix parameters, int nodes, long stream)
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
