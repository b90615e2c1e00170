namespace ChoiceAD.Data;

/// <summary>
/// A list that grows without copying, so reading a file needs little more than its numbers' own memory.
/// </summary>
internal sealed class ChunkedList<T>
{
    private readonly List<T[]> chunks = [];
    private T[] last = [];
    private int used;

    public int Count { get; private set; }

    public void Add(T item)
    {
        if (used == last.Length)
        {
            chunks.Add(last = new T[Math.Clamp(Count, 16, 1 << 17)]);
            used = 0;
        }

        last[used++] = item;
        Count++;
    }

    /// <summary>Hands over the items and lets go of the chunks.</summary>
    public T[] Drain()
    {
        var all = new T[Count];
        var at = 0;
        foreach (var chunk in chunks)
        {
            Array.Copy(chunk, 0, all, at, Math.Min(chunk.Length, Count - at));
            at += chunk.Length;
        }

        chunks.Clear();
        return all;
    }
}
