namespace ChoiceAD.Core;

/// <summary>A Cholesky factor whose rows have changed places.</summary>
internal static class FactorRows
{
    /// <summary>
    /// From one list of parameters to another, in which a matrix A of the first has become the lower triangular L with
    /// L L' = A A'. A place of -1 stands for a zero.
    /// </summary>
    /// <param name="kept">For each new parameter that is merely copied, its old place.</param>
    /// <param name="from">The old place of each entry of A.</param>
    /// <param name="to">The new place of each entry of L.</param>
    public static SmoothFunction Retriangulation(int[] kept, int[,] from, int[,] to) =>
        new(parameters =>
        {
            var tensors = TensorFactory.Beside(parameters);
            var withZero = torch.cat([tensors.Full(0, 1), parameters]);
            Tensor At(IEnumerable<int> places) =>
                withZero.index_select(0, tensors.Indices(places.Select(place => place + 1)));
            if (from.Length == 0)
                return At(kept);

            var upper = torch.linalg.qr(At(from.Cast<int>()).view(from.GetLength(0), -1).t()).R;
            var signs = 1 - 2 * upper.detach().diagonal().lt(0).to(torch.float64);
            var lower = (upper.t() * signs).flatten();
            var entries = to.Cast<int>().Index().Where(entry => entry.Item >= 0).ToList();
            var inTriangle = lower.index_select(0, tensors.Indices(entries.Select(entry => entry.Index)));
            return At(kept).scatter(0, tensors.Indices(entries.Select(entry => entry.Item)), inTriangle);
        });
}
