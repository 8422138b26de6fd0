using System.Runtime.InteropServices;
using Edge.Acquisition;

namespace Edge.Inference.Runtime;

/// <summary>
/// Keeps the engines that TensorRT builds. The runtime never notices that one is out of date, so there is a folder for
/// each graph, batch and pair of versions. It puts the GPU's architecture in the file's name itself.
/// </summary>
internal sealed class EngineCache(string folder) : IDisposable
{
    public const int MaxFolders = 16;

    /// <summary>A build that takes the process down this often is not begun again, since the CPU could have kept watch.</summary>
    public const int MaxCrashes = 3;

    private const string Pattern = "v1-*";
    private const string MarkerName = "unfinished";

    private volatile Entry? current;

    /// <summary>Counts a build as unfinished until the entry, or the cache, is disposed of.</summary>
    /// <exception cref="InputException">Too many builds never finished.</exception>
    public Entry Open(GpuPlan plan)
    {
        Bundles.Manifest manifest = plan.Bundle.Manifest;
        string hash = manifest.Hashes[manifest.Graphs[plan.Precision]][..16];
        string name = $"v1-{manifest.Name}-{hash}-batch{plan.Rows}-ort{OnnxLibrary.Load().Version}-trt{TensorRtVersion()}";
        var marker = new FileInfo(Path.Combine(Directory.CreateDirectory(Path.Combine(folder, name)).FullName, MarkerName));
        if (marker is { Exists: true, Length: >= MaxCrashes })
        {
            throw new InputException($"the program died {MaxCrashes} times while building this engine: delete {marker.DirectoryName} to try again");
        }

        File.AppendAllText(marker.FullName, "x");
        foreach (DirectoryInfo old in new DirectoryInfo(folder).GetDirectories(Pattern).OrderByDescending(each => each.LastWriteTimeUtc).Where(each => each.Name != name).Skip(MaxFolders - 1))
        {
            old.Delete(recursive: true);
        }

        return current = new Entry(marker.DirectoryName!);
    }

    /// <summary>An orderly stop in the middle of a build is not the build's fault.</summary>
    public void Dispose() => current?.Dispose();

    private static unsafe int TensorRtVersion()
    {
        foreach (string name in (string[])["libnvinfer.so.11", "libnvinfer.so.10", "libnvinfer.so.8"])
        {
            if (NativeLibrary.TryLoad(name, out nint library) && NativeLibrary.TryGetExport(library, "getInferLibVersion", out nint function))
            {
                return ((delegate* unmanaged<int>)function)();
            }
        }

        return 0;
    }

    internal sealed record Entry(string Folder) : IDisposable
    {
        public void Dispose()
        {
            if (Path.Combine(Folder, MarkerName) is var marker && File.Exists(marker))
            {
                File.Delete(marker);
            }
        }
    }
}
