using System.Runtime.InteropServices;
using Edge.Acquisition;
using Edge.Inference.Bundles;
using Microsoft.ML.OnnxRuntime;

namespace Edge.Inference.Runtime;

/// <summary>A graph that is ready to run.</summary>
internal sealed record OnnxModel(InferenceSession Session, Precision Precision, string Provider) : IDisposable
{
    public void Dispose() => Session.Dispose();
}

/// <summary>The only door to ONNX Runtime, so that its telemetry is off before it loads.</summary>
internal static partial class OnnxSessions
{
    static OnnxSessions()
    {
        // The runtime reads the native environment, which Environment.SetEnvironmentVariable does not reach on Unix.
        Environment.SetEnvironmentVariable("ORT_DISABLE_TELEMETRY", "1");
        if (!OperatingSystem.IsWindows())
        {
            _ = SetNativeVariable("ORT_DISABLE_TELEMETRY", "1", overwrite: 1);
        }
    }

    /// <exception cref="InputException">The graph is damaged or cannot run here.</exception>
    public static OnnxModel Open(ModelBundle bundle, RuntimeOptions options)
    {
        Precision precision = bundle.Nearest(options.Precision);
        try
        {
            return new OnnxModel(OpenOnCpu(bundle.ReadGraph(precision)), precision, "cpu");
        }
        catch (OnnxRuntimeException error)
        {
            throw new InputException($"{bundle.Manifest.Label}: the graph does not load: {OneLine(error)}", error);
        }
    }

    /// <summary>Runs on the calling thread alone: our graphs are too small to share out.</summary>
    public static InferenceSession OpenOnCpu(byte[] graph)
    {
        using var options = new SessionOptions
        {
            IntraOpNumThreads = 1,
            InterOpNumThreads = 1,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
        };
        return new InferenceSession(graph, options);
    }

    public static string OneLine(Exception error) => error.Message.ReplaceLineEndings(" ").Trim().TrimEnd('.');

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetNativeVariable(string name, string value, int overwrite);
}
