using Edge.Acquisition;
using Edge.Inference.Bundles;
using Microsoft.ML.OnnxRuntime;

namespace Edge.Inference.Runtime;

/// <summary>The only maker of sessions, so that the runtime is always set up first.</summary>
internal static class OnnxSessions
{
    /// <summary>Every model begins on the CPU. An <see cref="Accelerator"/> may move it later.</summary>
    /// <exception cref="InputException">The graph is damaged or cannot run here.</exception>
    public static OnnxModel Open(ModelBundle bundle, RuntimeOptions options)
    {
        Precision precision = bundle.Nearest(options.Precision);
        try
        {
            return new OnnxModel(OpenOnCpu(bundle.ReadGraph(precision)), precision, ExecutionProvider.Cpu.Name());
        }
        catch (OnnxRuntimeException error)
        {
            throw new InputException($"{bundle.Manifest.Label}: the graph does not load: {OneLine(error)}", error);
        }
    }

    public static InferenceSession OpenOnCpu(byte[] graph)
    {
        using SessionOptions options = CreateOptions();
        return new InferenceSession(graph, options);
    }

    /// <summary>Runs on the calling thread alone: our graphs are too small to share out.</summary>
    public static SessionOptions CreateOptions()
    {
        OnnxLibrary.Load();
        return new SessionOptions
        {
            IntraOpNumThreads = 1,
            InterOpNumThreads = 1,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
        };
    }

    public static string OneLine(Exception error) => error.Message.ReplaceLineEndings(" ").Trim().TrimEnd('.');
}
