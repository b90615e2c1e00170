using ChoiceAD.Runtime;

namespace ChoiceAD;

/// <summary>What ChoiceAD changes in the whole of its host's process. <see cref="TorchRuntime.Allow"/> limits them.</summary>
[Flags]
public enum HostChanges
{
    /// <summary>Nothing.</summary>
    None = 0,

    /// <summary>glibc keeps freed blocks, and is told when to hand them back. Without it fits are slower.</summary>
    Allocator = 1,

    /// <summary>libtorch and Math.NET use one thread each. Without it they compete with ours, and the last bits may vary.</summary>
    Threads = 2,

    /// <summary>A full garbage collection follows the reading of over a million rows. Without it the peak of memory is higher.</summary>
    Collections = 4,

    /// <summary>The finaliser of TorchSharp's scalars is replaced by one that waits for running work. Without it jobs use one thread.</summary>
    Finaliser = 8,

    /// <summary>The default.</summary>
    All = Allocator | Threads | Collections | Finaliser,
}
