namespace ChoiceAD;

/// <summary>
/// A few people's data as tensors, padded to [U people, T situations, J slots]. Tensors are made on first use and kept.
/// For a logit the slots hold only the alternatives on offer, the chosen one first; for other kernels a slot is an alternative.
/// </summary>
internal sealed class ChoiceBlock : IKernelInputs, IDisposable
{
    private readonly Dictionary<object, Tensor> kept = [];
    private readonly Sample sample;
    private readonly bool compact;
    private readonly bool keepsDraws;

    public ChoiceBlock(Sample sample, int[] units, bool compact, DrawSet draws, TensorFactory tensors, bool keepsDraws)
    {
        (this.sample, Units, this.compact, Draws, Tensors, this.keepsDraws) = (sample, units, compact, draws, tensors, keepsDraws);
        People = Array.ConvertAll(units, unit => sample.People[unit]);
        Situations = People.Max(person => person.Situations.Length);
        Slots = People.Max(person => Width(person, sample, compact));
    }

    /// <summary>Told the bytes of each tensor that the block keeps.</summary>
    public Action<long>? Keeping { get; init; }

    public int[] Units { get; }

    public Person[] People { get; }

    public DrawSet Draws { get; }

    public TensorFactory Tensors { get; }

    public int Count => Units.Length;

    public int Situations { get; }

    public int Slots { get; }

    /// <summary>The cell in each of the U · T · J slots, or -1.</summary>
    public int[] Cells => field ??= Arrange();

    /// <summary>[U, T, J], 1 where a slot holds a cell.</summary>
    public Tensor Mask => Cached("mask", () => BySlot(_ => 1));

    /// <summary>[U, T, J], 1 for the chosen cell.</summary>
    public Tensor Choices =>
        Cached("choices", () =>
            Mask * Tensors.Full(0, Count, Situations, Slots).scatter(2, Chosen.unsqueeze(2), Tensors.Full(1, Count, Situations, 1))
        );

    /// <summary>[U, T, J], the alternative in each slot.</summary>
    public Tensor Alternatives => Cached("alternatives", () => BySlot(cell => sample.Cells.Alternatives[cell]).to(torch.int64));

    /// <summary>[U, T, 1, 1], -1 where the worst is chosen.</summary>
    public Tensor Signs => Cached("signs", () => BySituation(situation => situation.Sign, 1).view(Count, Situations, 1, 1));

    // A situation that only pads offers its first slot, so that every kernel has something to normalise.
    public Tensor Available =>
        Cached("available", () =>
            (Mask + Tensors.From([1, .. new double[Slots - 1]], Slots) * Present.logical_not().to(torch.float64)).gt(0).unsqueeze(3)
        );

    public Tensor Chosen =>
        Cached("chosen", () =>
            BySituation(
                    situation =>
                        compact || situation.Chosen < 0
                            ? 0
                            : sample.Alternatives.StructuredSlot(sample.Cells.Alternatives[situation.Chosen]),
                    0
                )
                .to(torch.int64)
        );

    public Tensor Present => Cached("present", () => BySituation(_ => 1, 0).gt(0).unsqueeze(2));

    public Tensor? QuadratureWeights =>
        Draws.Rule is { } rule ? Cached("quadrature", () => Tensors.From(rule.LogWeights, 1, rule.LogWeights.Length)) : null;

    public static int Width(Person person, Sample sample, bool compact) =>
        compact
            ? Math.Max(2, person.Situations is [var only] ? only.Cells.Length : person.Situations.Max(situation => situation.Cells.Length))
            : sample.Alternatives.StructuredSlot(sample.Alternatives.Count);

    public Tensor Cached(object key, Func<Tensor> make)
    {
        lock (kept)
        {
            if (kept.TryGetValue(key, out var tensor))
                return tensor;
            using var scope = torch.NewDisposeScope();
            kept[key] = tensor = CollectionGuard
                .Run(make, (first, second) => first.Equals(second))
                .detach()
                .contiguous()
                .DetachFromDisposeScope();
            Keeping?.Invoke(tensor.numel() * tensor.ElementSize);
            return tensor;
        }
    }

    /// <summary>For draws, and for what costs little beside them: past the budget it is made again on each use.</summary>
    public Tensor KeptIfRoom(object key, Func<Tensor> make) => keepsDraws ? Cached(key, make) : make();

    /// <summary>[U, T, J] from a value for each cell, with 0 in empty slots.</summary>
    public Tensor BySlot(Func<int, double> value) =>
        Tensors.From(Array.ConvertAll(Cells, cell => cell < 0 ? 0 : value(cell)), Count, Situations, Slots);

    public Tensor BySlot(double[] values) => BySlot(cell => values[cell]);

    /// <summary>[U, T, J, 1]. What stands on an unavailable row is never read.</summary>
    public Tensor Values(Expr data) => Cached(data, () => BySlot(sample.Cells.Numbers(data)).unsqueeze(3));

    /// <summary>[U, 1].</summary>
    public Tensor Covariate(Expr data) =>
        Cached((data, "person"), () => Tensors.From([.. People.Select(person => sample.Cells.Numbers(data)[person.FirstCell])], Count, 1));

    /// <summary>From [U, T, J, R], each other slot less the first, and 0 where a slot is empty.</summary>
    public Tensor Contrast(Tensor values) =>
        (values.narrow(2, 1, Slots - 1) - values.narrow(2, 0, 1))
        * Cached("contrast", () => Mask.narrow(2, 1, Slots - 1).unsqueeze(3) * Signs);

    /// <summary>[U, T · J, K] attributes, or [U, T · (J - 1), K] less those of the chosen alternative.</summary>
    public Tensor Design<T>(T[] columns, Func<T, Expr> attribute, bool contrasts, bool lastIsOffset) =>
        KeptIfRoom((columns, contrasts), () =>
        {
            var (first, width, cells) = (contrasts ? 1 : 0, columns.Length, Cells);
            var values = Array.ConvertAll(columns, column => sample.Cells.Numbers(attribute(column)));
            var design = new double[Count * Situations * (Slots - first) * width];
            for (int situation = 0, at = 0; situation < Count * Situations; situation++)
            {
                var own = People[situation / Situations].Situations;
                var sign = situation % Situations < own.Length ? own[situation % Situations].Sign : 1;
                for (var slot = first; slot < Slots; slot++, at += width)
                {
                    var (cell, chosen) = (cells[situation * Slots + slot], cells[situation * Slots]);
                    for (var column = 0; cell >= 0 && column < width; column++)
                        design[at + column] = sign * (values[column][cell] - (contrasts ? values[column][chosen] : 0));
                    if (cell < 0 && contrasts && lastIsOffset)
                        design[at + width - 1] = LogitKernel.AbsentContrast;
                }
            }

            return Tensors.From(design, Count, Situations * (Slots - first), width);
        });

    /// <summary>[U, R].</summary>
    public Tensor Draw(DrawKey key) => KeptIfRoom(key, () => Draws.Make(key, People, Tensors));

    /// <summary>[U, 1 + M, R].</summary>
    public Tensor OnesAndDraws(LinearCoefficients linear) =>
        KeptIfRoom(linear, () =>
            torch.stack([Tensors.Full(1, Count, Draws.MixingCount), .. linear.Draws.Select(key => Draws.Make(key, People, Tensors))], 1)
        );

    public Tensor Uniforms(int dimensions) => KeptIfRoom(dimensions, () => Draws.KernelUniforms(dimensions, People, Situations, Tensors));

    public void Dispose()
    {
        foreach (var tensor in kept.Values)
            tensor.Dispose();
        kept.Clear();
    }

    private Tensor BySituation(Func<Situation, double> value, double padding) =>
        Tensors.From(
            [
                .. People.SelectMany(person =>
                    Algebra.Range(Situations).Select(index => index < person.Situations.Length ? value(person.Situations[index]) : padding)
                ),
            ],
            Count,
            Situations
        );

    private int[] Arrange()
    {
        var cells = new int[Count * Situations * Slots];
        Array.Fill(cells, -1);
        for (var unit = 0; unit < Count; unit++)
        {
            for (var index = 0; index < People[unit].Situations.Length; index++)
            {
                var (situation, start) = (People[unit].Situations[index], (unit * Situations + index) * Slots);
                var next = situation.Chosen < 0 ? 0 : 1;
                foreach (var cell in situation.Cells)
                    cells[
                        start
                            + (
                                !compact ? sample.Alternatives.StructuredSlot(sample.Cells.Alternatives[cell])
                                : cell == situation.Chosen ? 0
                                : next++
                            )
                    ] = cell;
            }
        }

        return cells;
    }
}
