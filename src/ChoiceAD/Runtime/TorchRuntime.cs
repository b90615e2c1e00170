using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Loader;
using ChoiceAD.Runtime;

namespace ChoiceAD;

/// <summary>
/// Loads libtorch, also on systems whose C++ library is older than TorchSharp asks for (Debian 12, Ubuntu 22.04, RHEL 9).
/// </summary>
public static class TorchRuntime
{
    private const string Bridge = "libLibTorchSharp.so";
    private static readonly Lazy<bool> Loaded = new(LoadOnce);
    private static string? failure;
    private static HostChanges? allowed;

    /// <summary>
    /// Every ChoiceAD call does this itself. Call it first only if your program uses <c>torch</c> before it uses
    /// ChoiceAD.
    /// </summary>
    public static void Load() => _ = Loaded.Value;

    /// <summary>
    /// Limits what ChoiceAD changes in this process. Call it before anything else. The environment variable
    /// CHOICEAD_HOST_CHANGES does the same, as in "none" or "allocator, threads".
    /// </summary>
    public static void Allow(HostChanges changes)
    {
        if (Loaded.IsValueCreated && changes != Allowed)
            throw new PlatformException(
                "TorchRuntime.Allow",
                "ChoiceAD has already started",
                "Call it before any other use of ChoiceAD."
            );

        allowed = changes;
    }

    internal static HostChanges Allowed => allowed ??= FromEnvironment();

    internal static string Versions
    {
        get
        {
            Load();
            return $"ChoiceAD {typeof(TorchRuntime).Assembly.GetName().Version!.ToString(3)}, TorchSharp "
                + $"{typeof(torch).Assembly.GetName().Version!.ToString(3)}, libtorch {torch.__version__}";
        }
    }

    /// <summary>Whether <see cref="ScalarLifetime"/> could be put in place.</summary>
    internal static bool KeepsScalarsAlive { get; private set; }

    internal static bool HasCuda => Loaded.Value && torch.cuda.is_available();

    // The runtime's own identifier may name a distribution.
    private static string Platform =>
        $"{(OperatingSystem.IsWindows() ? "win" : OperatingSystem.IsMacOS() ? "osx" : "linux")}-{RuntimeInformation.ProcessArchitecture}".ToLowerInvariant();

    internal static TensorFactory Tensors(Device device)
    {
        Load();
        if (device == Device.Cpu)
            return TensorFactory.Cpu;
        if (!torch.cuda.is_available())
            throw new PlatformException(
                "device cuda",
                "no CUDA device is usable",
                "Install an NVIDIA driver for CUDA 12.8, and reference "
                    + "libtorch-cuda-12.8-linux-x64 (or -win-x64) in place of the CPU package; "
                    + "for the tool, build with -p:TorchDevice=cuda. Or use --device cpu."
            );
        // Ranks on one machine take its GPUs in turn.
        var number = Launcher.RankOnMachine(Environment.GetEnvironmentVariable) % torch.cuda.device_count();
        return new(new(DeviceType.CUDA, number));
    }

    private static HostChanges FromEnvironment() =>
        Environment.GetEnvironmentVariable("CHOICEAD_HOST_CHANGES") is not { Length: > 0 } text ? HostChanges.All
        : Enum.TryParse<HostChanges>(text, ignoreCase: true, out var changes) ? changes
        : throw new PlatformException(
            "CHOICEAD_HOST_CHANGES",
            $"'{text}' is not understood",
            "List some of allocator, threads, collections and finaliser, or give none."
        );

    private static bool LoadOnce()
    {
        // Its matrices here are small, and its threads would only compete with ours.
        if (Allowed.HasFlag(HostChanges.Threads))
            MathNet.Numerics.Control.MaxDegreeOfParallelism = 1;
        if (OperatingSystem.IsLinux())
        {
            // Asked first, since TorchSharp prints a long trace on standard output when it cannot load.
            if (
                Platform == "linux-x64"
                && LoadFailure.BelowFloor(LinuxFloor.SystemGlibc(), LinuxFloor.HasCppLibrary(), LoadsCore)
                    is { } refusal
            )
                throw refusal;

            if (Allowed.HasFlag(HostChanges.Allocator))
                Allocator.KeepFreedBlocks();
            AssemblyLoadContext.GetLoadContext(typeof(torch).Assembly)!.ResolvingUnmanagedDll += Resolve;
        }

        // On a Mac libtorch looks for libomp where it was built. A copy that is already loaded serves instead.
        if (OperatingSystem.IsMacOS() && Find("libomp.dylib") is { } openMp)
            _ = NativeLibrary.TryLoad(openMp, out _);

        try
        {
            KeepsScalarsAlive = Allowed.HasFlag(HostChanges.Finaliser) && ScalarLifetime.Install();
            torch.InitializeDeviceType(DeviceType.CPU);
            SpendGraphWarning();
            return torch.get_num_threads() > 0;
        }
        catch (Exception error)
            when (error is TypeInitializationException or DllNotFoundException or NotSupportedException)
        {
            string[] libraries = ["libtorch_cpu.so", "libtorch_cpu.dylib", "torch_cpu.dll"];
            var hasVisualCpp = ((string[])["vcruntime140.dll", "vcruntime140_1.dll", "msvcp140.dll"]).All(name =>
                NativeLibrary.TryLoad(name, out _)
            );
            throw new LoadFailure(
                Platform,
                Environment.OSVersion.Version.Major,
                libraries.Any(name => Find(name) is not null),
                hasVisualCpp,
                failure
            ).Explain(error);
        }
    }

    // libtorch warns once in a process that a differentiable backward pass leaks unless its gradient is reset, which
    // Autograd does. That one warning is set off here with the log turned down.
    private static unsafe void SpendGraphWarning()
    {
        const int ErrorsOnly = 2;
        if (
            !NativeLibrary.TryLoad(Find("libc10.so") ?? "c10", typeof(torch).Assembly, null, out var library)
            || !NativeLibrary.TryGetExport(library, "FLAGS_caffe2_log_level", out var flag)
        )
            return;
        using var work = new TensorWork();
        var level = *(int*)flag;
        var point = Autograd.Variable(TensorFactory.Cpu.Full(1, 1));
        *(int*)flag = ErrorsOnly;
        Autograd.PullSum(point * point, point, differentiable: true);
        *(int*)flag = level;
    }

    private static bool LoadsCore() => Find("libc10.so") is not { } core || NativeLibrary.TryLoad(core, out _);

    // Called only after the normal load has failed.
    private static nint Resolve(Assembly assembly, string name)
    {
        if (name != "LibTorchSharp" || Find(Bridge) is not { } bridge || Find("libtorch_cpu.so") is not { } library)
            return 0;
        try
        {
            foreach (
                var file in (string[])
                    ["libc10.so", "libtorch_cpu.so", "libc10_cuda.so", "libtorch_cuda.so", "libtorch.so"]
            )
                if (Path.Combine(Path.GetDirectoryName(library)!, file) is var path && File.Exists(path))
                    NativeLibrary.Load(path);
            return NativeLibrary.TryLoad(bridge, out var handle) ? handle : LinuxFloor.LoadLowered(bridge);
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or DllNotFoundException or BadImageFormatException
            )
        {
            failure = error.Message.Trim().Split('\n')[^1].TrimEnd('.');
            return 0;
        }
    }

    // Under runtimes/ in a build, beside the assembly in a packed tool, and in the package folders under dotnet fsi.
    private static string? Find(string file)
    {
        var native = Path.Combine("runtimes", Platform, "native");
        var beside = Path.GetDirectoryName(typeof(torch).Assembly.Location) ?? AppContext.BaseDirectory;
        var package = Path.Combine(beside, "..", "..");
        string[] folders =
        [
            Path.Combine(AppContext.BaseDirectory, native),
            AppContext.BaseDirectory,
            Path.Combine(beside, native),
            beside,
            Path.Combine(package, native),
            Path.Combine(package, "..", "..", $"libtorch-cpu-{Platform}", "2.10.0", native),
        ];
        return folders.Select(folder => Path.GetFullPath(Path.Combine(folder, file))).FirstOrDefault(File.Exists);
    }
}
