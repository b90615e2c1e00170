namespace ChoiceAD.Core;

/// <summary>The sequences of answers that a person may give to some tasks: all of them, or a sample.</summary>
/// <param name="Answers">[N, T · J], 1 for each answer given.</param>
/// <param name="AreAll">Whether each must be weighted by its probability. In a sample they count alike.</param>
internal sealed record AnswerSequences(Tensor Answers, bool AreAll)
{
    /// <summary>All sequences if they are no more than <paramref name="most"/>, and otherwise so many, drawn from the model.</summary>
    public static AnswerSequences Of(TaskScores tasks, int most, long seed)
    {
        var possible = Math.Pow(tasks.Answers, tasks.Tasks);
        var areAll = possible <= most;
        var count = areAll ? (int)possible : most;
        var width = tasks.Tasks * tasks.Answers;
        var answers = new double[count * width];
        var random = new RandomStream(seed, 33);
        var node = 0;
        var below = Math.Exp(tasks.LogWeights.Span[0]);
        for (var person = 0; person < count; person++)
        {
            // People are spread evenly over the nodes' weights.
            for (; below < (person + 0.5) / count && node < tasks.Nodes - 1; node++)
                below += Math.Exp(tasks.LogWeights.Span[node + 1]);

            var digits = person;
            for (var task = 0; task < tasks.Tasks; task++, digits /= tasks.Answers)
            {
                var answer = areAll ? digits % tasks.Answers : Drawn(tasks, task, node, random.NextDouble());
                answers[person * width + task * tasks.Answers + answer] = 1;
            }
        }

        return new(TensorFactory.Cpu.From(answers, count, width), areAll);
    }

    private static int Drawn(TaskScores tasks, int task, int node, double uniform)
    {
        var answer = 0;
        for (; answer < tasks.Answers - 1; answer++)
        {
            uniform -= Math.Exp(tasks.LogProbabilities.Span[(task * tasks.Answers + answer) * tasks.Nodes + node]);
            if (uniform < 0)
                break;
        }

        return answer;
    }
}
