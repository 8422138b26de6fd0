using System.Reflection;
using System.Runtime.InteropServices;
using Microsoft.ML.OnnxRuntime;

namespace Edge.Inference.Runtime;

/// <summary>The native ONNX Runtime of this process. There can be only one, and the first call to <see cref="Load"/> chooses it.</summary>
/// <param name="Path">Null for the packaged build.</param>
/// <param name="Gpus">The GPU providers that were compiled into it, whether or not they work here.</param>
/// <param name="Problem">Why the packaged build is loaded in place of the one asked for.</param>
internal sealed partial record OnnxLibrary(string Version, string? Path, IReadOnlyList<ExecutionProvider> Gpus, string? Problem)
{
    private const string FileName = "libonnxruntime.so";

    private static readonly Lock Gate = new();
    private static OnnxLibrary? loaded;

    /// <summary>The release of the C# binding, which the build property <c>OnnxRuntimeVersion</c> sets.</summary>
    public static Version ManagedVersion { get; } = System.Version.Parse(
        typeof(OnnxLibrary).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(item => item.Key == "OnnxRuntimeVersion").Value!);

    /// <param name="path">Another build's library, or its folder. If it is unfit, the packaged one is used.</param>
    public static OnnxLibrary Load(string? path = null)
    {
        lock (Gate)
        {
            return loaded ??= Initialise(Directory.Exists(path) ? System.IO.Path.Combine(path, FileName) : path);
        }
    }

    private static OnnxLibrary Initialise(string? path)
    {
        // The runtime reads the native environment, which Environment.SetEnvironmentVariable does not reach on Unix.
        Environment.SetEnvironmentVariable("ORT_DISABLE_TELEMETRY", "1");
        if (!OperatingSystem.IsWindows())
        {
            _ = SetNativeVariable("ORT_DISABLE_TELEMETRY", "1", overwrite: 1);
        }

        string? problem = path is null ? null : Substitute(path);
        var quiet = new EnvironmentCreationOptions { logId = "edge", logLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL };
        OrtEnv runtime = OrtEnv.IsCreated ? OrtEnv.Instance() : OrtEnv.CreateInstanceWithOptions(ref quiet);
        string[] compiled = runtime.GetAvailableProviders();
        ExecutionProvider[] gpus = [.. ExecutionProviders.Gpus.Where(gpu => compiled.Contains($"{gpu}ExecutionProvider", StringComparer.OrdinalIgnoreCase))];
        return new OnnxLibrary(runtime.GetVersionString(), problem is null ? path : null, gpus, problem);
    }

    /// <returns>Why the library cannot be used; null if it now will be.</returns>
    private static string? Substitute(string path)
    {
        nint library;
        try
        {
            library = NativeLibrary.Load(path);
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
        {
            // The loader's own words come last, after a paragraph of advice.
            return File.Exists(path) ? $"{path} does not load: {error.Message.Trim().Split('\n')[^1]}" : $"there is no {path}";
        }

        // An older library would be handed calls that are not in its table of functions.
        Version? version = VersionOf(library);
        if (version is null || (version.Major, version.Minor).CompareTo((ManagedVersion.Major, ManagedVersion.Minor)) < 0)
        {
            NativeLibrary.Free(library);
            return version is null ? $"{path} is not ONNX Runtime"
                : $"{path} is version {version}, older than this program's binding ({ManagedVersion}): build Edge with -p:OnnxRuntimeVersion={version}";
        }

        // By name, because the older bindings that JetPack needs have neither this switch nor a resolver of their own.
        typeof(OrtEnv).GetProperty("DisableDllImportResolver")?.SetValue(null, true);
        NativeLibrary.SetDllImportResolver(typeof(OrtEnv).Assembly, (name, _, _) => name is "onnxruntime" or FileName ? library : 0);
        return null;
    }

    /// <summary><c>OrtGetApiBase</c> gives two functions, the same in every release: <c>GetApi</c> and <c>GetVersionString</c>.</summary>
    private static unsafe Version? VersionOf(nint library)
    {
        if (!NativeLibrary.TryGetExport(library, "OrtGetApiBase", out nint export))
        {
            return null;
        }

        nint* functions = ((delegate* unmanaged<nint*>)export)();
        string? text = Marshal.PtrToStringUTF8(((delegate* unmanaged<nint>)functions[1])());
        return System.Version.TryParse(text?.Split('-', '+')[0], out Version? version) ? version : null;
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetNativeVariable(string name, string value, int overwrite);
}
