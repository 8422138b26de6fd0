using System.Runtime.InteropServices;

namespace Edge.Daemon.Hosting;

/// <summary>The C library's heap, in which ONNX Runtime keeps its sessions.</summary>
internal static class NativeHeap
{
    private const int TrimThreshold = -1, ArenaMax = -8;

    /// <summary>
    /// glibc gives each new thread an arena of its own, up to eight for each core, and learns to keep what is freed there.
    /// Each model is loaded on a new thread, so every update would leave another 1.5 MB resident. Other C libraries are left alone.
    /// </summary>
    public static unsafe void KeepSmall()
    {
        if (NativeLibrary.TryLoad("libc.so.6", out nint library) && NativeLibrary.TryGetExport(library, "mallopt", out nint export))
        {
            var set = (delegate* unmanaged<int, int, int>)export;
            set(ArenaMax, 2);
            set(TrimThreshold, 128 << 10);
        }
    }
}
