using System.Runtime.CompilerServices;

namespace ChoiceAD.Core;

/// <summary>
/// TorchSharp 0.107 does not keep a scalar argument alive during its native call, so a collection on another thread can
/// free it in mid-use. Even <c>a + b</c> makes such a scalar, in users' code as in ours, so no caller can avoid it.
/// This replaces the scalar's finaliser with one that frees it only when all the tensor work that was running has
/// ended. It is the core's only mutable static state.
/// </summary>
internal static class ScalarLifetime
{
    /// <summary>The layout of a type is no promise of the runtime's, so no other version is trusted to have it.</summary>
    private const int TestedRuntime = 10;

    // How much work is running that began in the current epoch, and in the one before.
    private static readonly int[] Running = new int[2];
    private static readonly Lock Gate = new();
    private static int epoch;
    private static unsafe nint* finaliser;

    // Only the finaliser thread touches these: the scalars dropped in the current epoch, and in the one before.
    private static List<Scalar> recent = [];
    private static List<Scalar> older = [];

    /// <summary>Puts the new finaliser in place. False on a runtime that it was not tested on.</summary>
    public static unsafe bool Install()
    {
        if (
            Environment.Version.Major != TestedRuntime
            || !RuntimeFeature.IsDynamicCodeCompiled
            || Type.GetType("Mono.RuntimeStructs") is not null
        )
            return false;

        // Each type's header has its number of virtual methods at byte 12, and its base class at byte 16.
        var header = typeof(Probe).TypeHandle.Value;
        if (*(ushort*)(header + 12) != 4 || *(nint*)(header + 16) != typeof(object).TypeHandle.Value)
            return false;

        // Finalize is the first virtual method of every class, and the only one that the probe overrides. The other
        // slots cannot be compared, since the compiler rewrites them as methods warm up.

        var ofProbe = VirtualMethods(typeof(Probe));
        var ofObject = VirtualMethods(typeof(object));
        var ofScalar = VirtualMethods(typeof(Scalar));
        if (ofProbe[0] == ofObject[0] || ofScalar[0] == ofObject[0])
            return false;
        finaliser = ofScalar;
        Hold();
        return true;
    }

    /// <summary>Notes that tensor work begins. Hand the result to <see cref="Leave"/>.</summary>
    public static int Enter()
    {
        Hold();
        lock (Gate)
        {
            Running[epoch]++;
            return epoch;
        }
    }

    public static void Leave(int entered)
    {
        lock (Gate)
            Running[entered]--;
    }

    // If the host used TorchSharp first, the old finaliser may be recompiled later, which writes it back. So all work renews ours.
    private static unsafe void Hold()
    {
        var ours = (nint)(delegate* <Scalar, void>)&Retire;
        if (finaliser is not null && *finaliser != ours)
            *finaliser = ours;
    }

    // A type's handle points to a header of 64 bytes, which the address of its first virtual methods follows.
    private static unsafe nint* VirtualMethods(Type type) => *(nint**)(type.TypeHandle.Value + 64);

    private static void Retire(Scalar scalar)
    {
        recent.Add(scalar);
        lock (Gate)
        {
            if (Running[1 - epoch] > 0)
                return;
            epoch = 1 - epoch;
        }

        // All the work that could have held one of the older scalars has ended.
        foreach (var unused in older)
            unused.Dispose();
        older.Clear();
        (older, recent) = (recent, older);
    }

    private sealed class Probe
    {
        ~Probe() => GC.KeepAlive(this);
    }
}
