namespace ChoiceAD.Core;

/// <summary>Decides who shares a block. People of like size go together, which keeps padding small.</summary>
internal static class BlockPlan
{
    /// <summary>Each block's units, and the most situations that one of them has.</summary>
    /// <param name="sample">The people.</param>
    /// <param name="compact">Whether slots hold only the alternatives on offer.</param>
    /// <param name="integrator">Says how many draws each person has; those in one block have equally many.</param>
    /// <param name="depth">From a number of draws to how many numbers each slot of a situation takes.</param>
    /// <param name="elements">About how many numbers a block should hold.</param>
    public static IEnumerable<(int[] Units, int Situations)> Cut(
        Observations sample,
        bool compact,
        Integrator integrator,
        Func<int, double> depth,
        int elements
    ) =>
        sample
            .People.Select(
                (person, unit) => new Shape(unit, person.Situations.Length, ChoiceBlock.Width(person, sample, compact))
            )
            .GroupBy(shape => integrator.CountFor(shape.Unit))
            .OrderByDescending(same => same.Key)
            .SelectMany(same => Cut(BySize(same), depth(same.Key), elements));

    private static Shape[] BySize(IEnumerable<Shape> shapes) =>
        [
            .. shapes
                .GroupBy(shape => ((long)shape.Situations << 32) + shape.Slots)
                .OrderBy(same => same.Key)
                .SelectMany(same => same),
        ];

    private static IEnumerable<(int[] Units, int Situations)> Cut(Shape[] shapes, double depth, int elements)
    {
        var total = shapes.Sum(shape => (double)shape.Situations * shape.Slots) * depth;

        // An even number of blocks, however many threads there are: the cuts fix the order of sums.
        var target =
            total < elements / 4.0 ? double.PositiveInfinity : total / (2 * Math.Ceiling(total / elements / 2));
        for (int start = 0, end; start < shapes.Length; start = end)
        {
            var slots = shapes[start].Slots;
            for (end = start + 1; end < shapes.Length; end++)
            {
                slots = Math.Max(slots, shapes[end].Slots);
                if ((end - start) * depth * shapes[end].Situations * slots >= target)
                    break;
            }

            yield return (Array.ConvertAll(shapes[start..end], shape => shape.Unit), shapes[end - 1].Situations);
        }
    }

    private readonly record struct Shape(int Unit, int Situations, int Slots);
}
