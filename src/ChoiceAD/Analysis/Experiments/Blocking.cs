namespace ChoiceAD.Analysis;

/// <summary>Deals tasks into blocks. Without mixing that changes no information, so it only evens out what each person sees.</summary>
internal static class Blocking
{
    /// <summary>The tasks in an order in which each run of them, one for each block, shows the levels about equally often.</summary>
    public static int[][] Balanced(TaskSpace space, int[][] design, int blocks)
    {
        var size = design.Length / blocks;
        var most = space.Levels.Max(levels => levels.Length);
        Vector Counts(int[] task)
        {
            var counts = Vector.Build.Dense(space.Attributes.Length * most);
            foreach (var (place, level) in task.Index())
                counts[place % space.Attributes.Length * most + level]++;

            return counts;
        }

        var tasks = Array.ConvertAll(design, task => (Levels: task, Counts: Counts(task)));
        var totals = tasks
            .Chunk(size)
            .Select(own => own.Select(task => task.Counts).Aggregate((sum, each) => sum + each))
            .ToArray();
        for (var hasImproved = true; hasImproved; )
        {
            hasImproved = false;
            foreach (
                var (one, other) in Algebra
                    .Range(tasks.Length)
                    .SelectMany(one => Algebra.Range(one / size * size).Select(other => (one, other)))
            )
            {
                // An exchange must lower the sum of the blocks' squared counts.
                var gain = tasks[other].Counts - tasks[one].Counts;
                if (gain * (totals[one / size] - totals[other / size] + gain) >= 0)
                    continue;

                totals[one / size] += gain;
                totals[other / size] -= gain;
                (tasks[one], tasks[other]) = (tasks[other], tasks[one]);
                hasImproved = true;
            }
        }

        return Array.ConvertAll(tasks, task => task.Levels);
    }
}
