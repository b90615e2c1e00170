using ChoiceAD.Runtime;

namespace ChoiceAD.Analysis;

/// <summary>Finds a design: several independent annealings, of which the best is kept and polished.</summary>
internal sealed class DesignSearch(
    PlannedModel model,
    DesignPriors priors,
    DesignOptions options,
    Session session,
    CancellationToken stop
)
{
    /// <summary>A fixed number, so that the threads change nothing.</summary>
    private const int Starts = 2;

    /// <summary>The multiplications of one start at an effort of 1, which take a few seconds.</summary>
    private const double Work = 1.5e9;

    /// <summary>
    /// The first and last temperature, times the number of tasks. They did best in trials on the designs of Huber and Zwerina
    /// (1996).
    /// </summary>
    private const double Hottest = 0.06;

    private const double Coldest = 0.008;
    private const int MostGreedySweeps = 6;

    public Table Run()
    {
        RequireEnoughTasks();
        var rules = new TaskRules(model, priors);
        var found = session.Map(Starts, start =>
            [.. Annealed(rules, start).SelectMany(task => task).Select(level => (double)level)]
        );
        var designs = Array.ConvertAll(found, levels =>
            levels.Select(level => (int)level).Chunk(model.Space.Levels.Length).ToArray()
        );
        session.Announce("Judging the designs");
        var judge = new DesignJudge(model, priors, session);
        var best = designs.MinBy(design => judge.RoughError(Blocked(design)))!;
        if (!priors.AreKnown && !model.IsPanel && !stop.IsCancellationRequested)
        {
            // A few draws from the priors flatter the design that was fitted to them.
            var polish = new Annealing(
                model,
                priors,
                rules,
                best,
                priorDraws: 128,
                RandomStream.Hash(options.Seed, Starts).GetHashCode()
            );
            best = Settled(polish, most: 3);
        }

        return Blocked(best);
    }

    private int[][] Annealed(TaskRules rules, int start)
    {
        var stream = RandomStream.Hash(options.Seed, start).GetHashCode();
        var annealing = new Annealing(model, priors, rules, null, priorDraws: model.IsPanel ? 4 : 16, stream);
        var sweeps = (int)
            Math.Ceiling(options.Effort * Math.Clamp((model.IsPanel ? 4 : 1) * Work / annealing.WorkInASweep, 8, 400));
        for (var sweep = 0; sweep < sweeps && !stop.IsCancellationRequested; sweep++)
        {
            var temperature = Hottest * Math.Pow(Coldest / Hottest, (double)sweep / sweeps);
            annealing.Sweep(temperature / (model.Plan.Tasks * model.Plan.Blocks), stop);
            session.Report(new($"Design {start + 1} of {Starts}, in {sweeps} sweeps", sweep + 1, annealing.BestError));
        }

        return Settled(annealing, model.IsPanel ? 2 : MostGreedySweeps);
    }

    private int[][] Settled(Annealing annealing, int most)
    {
        var sweep = 0;
        while (sweep < most && annealing.Sweep(0, stop))
            sweep++;

        return annealing.Best;
    }

    private Table Blocked(int[][] design)
    {
        var plan = model.Plan;
        var table = model.Space.TableOf(
            plan.Blocks > 1 && !model.IsPanel ? Blocking.Balanced(model.Space, design, plan.Blocks) : design
        );
        if (plan.Blocks == 1)
            return table;

        var numbers = table.Numbers("task");
        var blocks = new Data.Column("block", Array.ConvertAll(numbers, task => Math.Ceiling(task / plan.Tasks)), null);
        var renumbered = table.WithNumbers("task", numbers.Select(task => (task - 1) % plan.Tasks + 1));
        return renumbered.WithColumns([blocks, .. renumbered.Columns]);
    }

    private void RequireEnoughTasks()
    {
        const int Nodes = 64;
        var covering = model.Covering;
        var scores = PlannedModel.Choices(
            covering.Bound,
            covering.Sample.Situations,
            priors.Centre.ToRowMatrix(),
            Nodes,
            0
        )[0];
        var ofWeights = Matrix.Build.DenseOfRowMajor(scores.Nodes, scores.Parameters, scores.WeightScores.ToArray());
        model.RequireFullRank(
            scores.OuterProducts() + ofWeights.TransposeThisAndMultiply(ofWeights),
            model.Plan.Place,
            "No design can. Remove a parameter, add levels, or move a prior off its bound."
        );

        // With mixing, how a person's answers go together tells of the spreads, but the means still need their contrasts.
        var plan = model.Plan;
        var needed = model.IsPanel
            ? model.Function.Utilities.Terms.Count(term => term.Attribute.Uses != Uses.Nothing)
            : model.Free.Length;
        var contrasts = plan.Tasks * plan.Blocks * (model.Space.Alternatives.Length - 1);
        var patterns = plan.Blocks * (Math.Pow(model.AnswersToATask, plan.Tasks) - 1);
        if (contrasts < Math.Min(needed, model.Free.Length) || patterns < model.Free.Length)
            throw new ModelException(
                plan.Place,
                $"{plan.Tasks * plan.Blocks} tasks of {model.Space.Alternatives.Length} alternatives are too few for {model.Free.Length} parameters",
                $"Give at least {Math.Ceiling(model.Free.Length / (model.Space.Alternatives.Length - 1.0))} in all, with more tasks or blocks."
            );
    }
}
