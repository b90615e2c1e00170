namespace ChoiceAD.Data;

/// <summary>The rows of a table that one rank holds.</summary>
/// <param name="AllRanks">The ranks.</param>
/// <param name="Rows">Their places in the whole table, in order.</param>
/// <param name="WholeCount">How many rows that has.</param>
internal sealed record TablePart(AllRanks AllRanks, int[] Rows, int WholeCount);

/// <summary>Decides, as a file's rows go by, which of them this rank keeps.</summary>
internal sealed class OwnRows(AllRanks allRanks)
{
    private readonly List<ulong> bits = [];
    private int count;

    public bool Keeps(int row) => (bits[row / 64] >> (row % 64) & 1) == 1;

    public void AddInTurn() => Next(count % allRanks.Count);

    /// <summary>Adds a row by its id. A number counts by its value, however it is written.</summary>
    public void Add(ReadOnlySpan<char> id)
    {
        var hash = 0UL;
        if (NumberText.Read(id, out var value) > NumberForm.Missing)
            hash = RandomStream.Hash(BitConverter.DoubleToInt64Bits(value));
        else
            foreach (var letter in TextDecoding.Normalise(id.ToString()))
                hash = RandomStream.Hash((long)hash, letter);
        Next((int)(hash % (ulong)allRanks.Count));
    }

    public TablePart Part() => new(allRanks, [.. Enumerable.Range(0, count).Where(Keeps)], count);

    private void Next(int owner)
    {
        if (count % 64 == 0)
            bits.Add(0);
        if (owner == allRanks.Rank)
            bits[^1] |= 1UL << (count % 64);
        count++;
    }
}
