namespace ChoiceAD.Core;

/// <summary>
/// The one way into tensor work; the build bans the others. It frees the tensors made within it, records derivatives
/// whatever the caller's <c>no_grad</c> or <c>inference_mode</c> says, and keeps scalar arguments alive.
/// </summary>
internal sealed class TensorWork : IDisposable
{
#pragma warning disable RS0030
    private readonly int epoch = ScalarLifetime.Enter();
    private readonly IDisposable ordinaryMode = torch.inference_mode(false);
    private readonly IDisposable recording = torch.enable_grad();
    private readonly DisposeScope scope = torch.NewDisposeScope();
#pragma warning restore RS0030

    /// <summary>Plain values from some tensor work.</summary>
    public static T Run<T>(Func<T> compute)
    {
        using var work = new TensorWork();
        return compute();
    }

    public void Dispose()
    {
        scope.Dispose();
        recording.Dispose();
        ordinaryMode.Dispose();
        ScalarLifetime.Leave(epoch);
    }
}
