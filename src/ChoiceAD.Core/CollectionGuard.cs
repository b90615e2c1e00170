namespace ChoiceAD.Core;

/// <summary>
/// TorchSharp 0.107 does not keep a scalar argument alive during its native call, so a garbage collection on another thread can free it
/// in mid-use: an obscure error, or a wrong number. Tensor work here is pure, so work that a collection overlapped is simply done again.
/// </summary>
internal static class CollectionGuard
{
    private const int MostAttempts = 6;

    /// <summary>Numbers from pure tensor work, whose tensors are freed afterwards.</summary>
    public static double[] Values(Func<double[]> work) =>
        Run(
            () =>
            {
                using var scope = torch.NewDisposeScope();
                using var recording = torch.enable_grad();
                return work();
            },
            (first, second) => first.AsSpan().SequenceEqual(second)
        );

    /// <summary>The result of a run that no collection overlapped, or of two that agree.</summary>
    public static T Run<T>(Func<T> work, Func<T, T, bool> agree)
        where T : class
    {
        T? previous = null;
        for (var attempt = 1; ; attempt++)
        {
            var collections = GC.CollectionCount(0);
            bool IsSound() => collections == GC.CollectionCount(0) || attempt == MostAttempts;
            try
            {
                var result = work();
                if (IsSound() || (previous is not null && agree(previous, result)))
                    return result;
                previous = result;
            }
            catch (Exception error) when (error is System.Runtime.InteropServices.ExternalException or UserFunctionException && !IsSound())
            {
                // A real fault comes back on the next attempt.
            }
        }
    }
}
