namespace ChoiceAD.Core;

/// <summary>
/// The information in one person's answers when tastes vary: the expected outer product of their score, over the sequences
/// of answers that they may give (Bliemer and Rose 2010). The scores at each node come from autograd, and are chained here
/// through the product over tasks and the sum over nodes. N is sequences and R nodes.
/// </summary>
internal static class PanelInformation
{
    /// <summary>Sequences at a time, so that their weights on the nodes stay small.</summary>
    private const int Batch = 256;

    /// <summary>
    /// [K, K], from three independent sets of nodes. One simulates the answers. The others give a score each, and their
    /// product is free of the noise that a square would add.
    /// </summary>
    public static Matrix Of(TaskScores truth, TaskScores first, TaskScores second, int sequences, long seed)
    {
        using var work = new TensorWork();
        var (answers, areAll) = AnswerSequences.Of(truth, sequences, seed);
        var one = new OnTensors(first);
        var other = new OnTensors(second);
        Matrix OfSome(Tensor some)
        {
            using var inner = new TensorWork();
            var (left, likelihoods) = one.ScoresOf(some);
            var (right, again) = other.ScoresOf(some);
            var weights = areAll ? (likelihoods + again) / 2 : TensorFactory.Cpu.Full(1.0 / answers.shape[0]);
            return (left * weights).t().mm(right).ToMatrix();
        }

        var sum = answers.split(Batch).Select(OfSome).Aggregate((total, each) => total + each);
        return 0.5 * (sum + sum.Transpose());
    }

    /// <summary>
    /// [B, K, K], the information of some tasks with each of B candidates added. All candidates meet the same answers to
    /// the other tasks, and their own answers are summed over.
    /// </summary>
    public static double[] WithEach(TaskScores others, TaskScores candidates, int sequences, long seed)
    {
        using var work = new TensorWork();
        var (answers, areAll) = AnswerSequences.Of(others, sequences, seed);
        var (count, nodes, size) = (answers.shape[0], others.Nodes, others.Parameters);
        var past = new OnTensors(others);
        var (posterior, likelihoods) = past.Posterior(answers);
        var soFar = answers.mm(past.Scores.flatten(1)).view(count, nodes, size) + past.WeightScores;
        var added = new OnTensors(candidates);
        var chances = added.LogProbabilities.exp();

        // The product rule, on each answer's probability given the person's other answers.
        var predicted = posterior.mm(chances.t());
        var ofPast = chances.mm((posterior.unsqueeze(2) * soFar).transpose(0, 1).flatten(1)).view(-1, count, size);
        var ofAnswer = (chances.unsqueeze(2) * added.Scores).transpose(1, 2).flatten(0, 1).mm(posterior.t());
        var slopes = ofPast + ofAnswer.view(-1, size, count).transpose(1, 2);
        var weights = areAll ? likelihoods : TensorFactory.Cpu.Full(1.0 / count);
        var roots = (slopes * (weights / predicted).sqrt().t().unsqueeze(2)).reshape(candidates.Tasks, -1, size);
        return roots.transpose(1, 2).bmm(roots).ToValues();
    }

    private sealed class OnTensors(TaskScores tasks)
    {
        /// <summary>[T · J, R].</summary>
        public Tensor LogProbabilities { get; } =
            TensorFactory.Cpu.From(tasks.LogProbabilities.Span, tasks.Tasks * tasks.Answers, tasks.Nodes);

        /// <summary>[T · J, R, K].</summary>
        public Tensor Scores { get; } =
            TensorFactory.Cpu.From(tasks.Scores.Span, tasks.Tasks * tasks.Answers, tasks.Nodes, tasks.Parameters);

        /// <summary>[R, K].</summary>
        public Tensor WeightScores { get; } =
            TensorFactory.Cpu.From(tasks.WeightScores.Span, tasks.Nodes, tasks.Parameters);

        /// <summary>Each sequence's weights on the nodes [N, R], and its probability [N, 1].</summary>
        public (Tensor Weights, Tensor Likelihoods) Posterior(Tensor answers)
        {
            var joint = answers.mm(LogProbabilities) + TensorFactory.Cpu.From(tasks.LogWeights.Span, tasks.Nodes);
            return (joint.softmax(1), joint.logsumexp(1, true).exp());
        }

        /// <summary>Each sequence's score [N, K], and its probability [N, 1].</summary>
        public (Tensor Scores, Tensor Likelihoods) ScoresOf(Tensor answers)
        {
            var (weights, likelihoods) = Posterior(answers);
            var byAnswer = weights.expand(Scores.shape[0], -1, -1).bmm(Scores);
            return ((byAnswer * answers.t().unsqueeze(2)).SumOver(0) + weights.mm(WeightScores), likelihoods);
        }
    }
}
