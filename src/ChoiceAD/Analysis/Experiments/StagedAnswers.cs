namespace ChoiceAD.Analysis;

/// <summary>
/// Every ranking of a task, or every best with every worst. Under the logit kernel each is a run of plain choices among the
/// alternatives that are left, so its log probability and its score are sums over those stages.
/// </summary>
internal sealed class StagedAnswers
{
    /// <summary>The places of the alternatives on offer, and -1 as the sign where the worst is chosen.</summary>
    private readonly List<(int[] Among, double Sign)> stages = [];

    /// <summary>For each answer, its stages and the slot that is chosen in each.</summary>
    private readonly List<(int Stage, int Slot)[]> answers = [];

    private StagedAnswers() { }

    public int Count => answers.Count;

    public static StagedAnswers Rankings(int alternatives)
    {
        var all = new StagedAnswers();
        void RankTheRest(int[] left, (int, int)[] soFar)
        {
            if (left.Length == 1)
            {
                all.answers.Add(soFar);
                return;
            }

            var stage = all.StageOf(left, 1);
            foreach (var (slot, chosen) in left.Index())
                RankTheRest([.. left.Except([chosen])], [.. soFar, (stage, slot)]);
        }

        RankTheRest(Algebra.Range(alternatives), []);
        return all;
    }

    public static StagedAnswers BestAndWorst(int alternatives)
    {
        var all = new StagedAnswers();
        var shown = Algebra.Range(alternatives);
        var first = all.StageOf(shown, 1);
        foreach (var best in shown)
        {
            var second = all.StageOf([.. shown.Except([best])], -1);
            foreach (var worst in Algebra.Range(alternatives - 1))
                all.answers.Add([(first, best), (second, worst)]);
        }

        return all;
    }

    /// <summary>The plain choices that the answers to these tasks are made of, task by task.</summary>
    public Situation[] StagesOf(Situation[] tasks)
    {
        Situation Of(Situation task, int[] among, double sign) =>
            new(Array.ConvertAll(among, place => task.Cells[place]), -1) { Sign = sign };
        return [.. tasks.SelectMany(task => stages.Select(stage => Of(task, stage.Among, stage.Sign)))];
    }

    /// <summary>The tasks' answers, from the choices that <see cref="StagesOf"/> gave.</summary>
    public TaskScores From(TaskScores choices)
    {
        var tasks = choices.Tasks / stages.Count;
        double[] Summed(ReadOnlySpan<double> ofChoices, int width)
        {
            var sums = new double[tasks * Count * width];
            for (var row = 0; row < tasks * Count; row++)
            {
                var (task, answer) = Math.DivRem(row, Count);
                foreach (var (stage, slot) in answers[answer])
                {
                    var choice = (task * stages.Count + stage) * choices.Answers + slot;
                    Algebra.AddMultiple(1, ofChoices.Slice(choice * width, width), sums.AsSpan(row * width, width));
                }
            }

            return sums;
        }

        return choices with
        {
            Answers = Count,
            LogProbabilities = Summed(choices.LogProbabilities.Span, choices.Nodes),
            Scores = Summed(choices.Scores.Span, choices.Nodes * choices.Parameters),
        };
    }

    private int StageOf(int[] among, double sign)
    {
        var known = stages.FindIndex(each => each.Sign == sign && each.Among.SequenceEqual(among));
        if (known >= 0)
            return known;

        stages.Add((among, sign));
        return stages.Count - 1;
    }
}
