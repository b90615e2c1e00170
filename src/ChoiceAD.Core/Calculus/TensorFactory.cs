namespace ChoiceAD.Core;

/// <summary>
/// The one place that makes tensors, so that all are float64 and on one device. The build bans the other ways.
/// </summary>
internal sealed class TensorFactory(torch.Device device)
{
    public static TensorFactory Cpu => new(torch.CPU);

    public static TensorFactory Beside(Tensor tensor) => new(tensor.device);

#pragma warning disable RS0030
    /// <summary>
    /// Copies row-major values. The copy is aligned by libtorch, so sums do not depend on where an array lay.
    /// </summary>
    public Tensor From(ReadOnlySpan<double> values, params long[] shape)
    {
        var tensor = torch.empty(shape, torch.float64, torch.CPU);
        if (values.Length > 0)
            System.Runtime.InteropServices.MemoryMarshal.AsBytes(values).CopyTo(tensor.bytes);
        return device.type == DeviceType.CPU ? tensor : tensor.to(device);
    }

    /// <summary>A tensor whose row-major values are written in place.</summary>
    public Tensor Filled(long[] shape, Action<Span<double>> write)
    {
        var tensor = torch.empty(shape, torch.float64, torch.CPU);
        write(System.Runtime.InteropServices.MemoryMarshal.Cast<byte, double>(tensor.bytes));
        return device.type == DeviceType.CPU ? tensor : tensor.to(device);
    }

    public Tensor Indices(IEnumerable<int> values, params long[] shape)
    {
        var indices = values.Select(value => (long)value).ToArray();
        return torch.tensor(indices, shape.Length > 0 ? shape : [indices.Length], torch.int64).clone().to(device);
    }

    public Tensor Full(double value, params long[] shape) => torch.full(shape, value, torch.float64, device);

    public Tensor Identity(long size) => torch.eye(size, size, torch.float64, device);
#pragma warning restore RS0030

    public Tensor From(Vector values) => From(values.ToArray(), values.Count);

    public Tensor From(Matrix values) => From(values.ToRowMajorArray(), values.RowCount, values.ColumnCount);
}

internal static class TensorReading
{
    /// <summary>The values in row-major order.</summary>
    public static double[] ToValues(this Tensor tensor)
    {
        if (tensor.numel() == 0)
            return [];
        using var work = new TensorWork();
        var dense = tensor.detach().to(torch.float64, torch.CPU).contiguous();
        return System.Runtime.InteropServices.MemoryMarshal.Cast<byte, double>(dense.bytes).ToArray();
    }

    public static Vector ToVector(this Tensor tensor) => Vector.Build.Dense(tensor.ToValues());

    public static Matrix ToMatrix(this Tensor tensor) =>
        Matrix.Build.DenseOfRowMajor((int)tensor.shape[0], (int)tensor.shape[1], tensor.ToValues());

    public static double Smallest(this Tensor tensor) => tensor.detach().min().item<double>();

    public static double Largest(this Tensor tensor) => tensor.detach().max().item<double>();

    /// <summary>The tensor where the mask holds, and a constant elsewhere.</summary>
    public static Tensor Where(this Tensor tensor, Tensor mask, double otherwise) =>
        torch.where(mask, tensor, TensorFactory.Beside(tensor).Full(otherwise));

    public static Tensor SumOver(this Tensor tensor, long dimension, bool keep = false) =>
        tensor.sum([dimension], keep);

    /// <summary>The log of the mean of exp over the last dimension, which is dropped.</summary>
    public static Tensor LogMeanExp(this Tensor logs) =>
        logs.shape[^1] == 1 ? logs.squeeze(-1) : logs.logsumexp(-1) - Math.Log(logs.shape[^1]);
}
