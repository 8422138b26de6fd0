using System.Text.RegularExpressions;
using Edge.Acquisition;
using Edge.Inference.Bundles;
using Microsoft.ML.OnnxRuntime;
using Onnx;

namespace Edge.Inference.Runtime;

/// <summary>One way to run a bundle on a GPU, always on a batch of <paramref name="Rows"/>.</summary>
internal sealed record GpuPlan(ModelBundle Bundle, ExecutionProvider Provider, Precision Precision, int Rows)
{
    /// <summary>What to try, in order. TensorRT may refuse a quantised graph, and CUDA has no kernels for one.</summary>
    public static IEnumerable<GpuPlan> For(ModelBundle bundle, ExecutionProvider provider, Precision wanted, int rows) =>
        ((Precision[])[provider == ExecutionProvider.Tensorrt ? wanted : Precision.Float, Precision.Float])
            .Select(bundle.Nearest).Distinct().Select(precision => new GpuPlan(bundle, provider, precision, rows));
}

/// <summary>Opens sessions on CUDA and TensorRT. That can take minutes, so it is never done on the trigger path.</summary>
internal static partial class GpuSessions
{
    private const long WorkspaceBytes = 256 << 20;

    /// <exception cref="InputException">The provider is absent, or cannot run the graph.</exception>
    public static OnnxModel Open(GpuPlan plan, EngineCache cache)
    {
        byte[] graph = plan.Bundle.ReadGraph(plan.Precision);
        return Explaining(plan.Provider, () =>
        {
            using SessionOptions options = FixedShapeOptions(plan, graph);
            using EngineCache.Entry? entry = plan.Provider == ExecutionProvider.Tensorrt ? cache.Open(plan) : null;
            Append(options, entry is null ? null : TensorRtOptions(plan.Precision, entry.Folder));
            return new OnnxModel(new InferenceSession(graph, options), plan.Precision, plan.Provider.Name()) { FixedRows = plan.Rows };
        });
    }

    /// <summary>Loads a provider's libraries, without building anything.</summary>
    /// <exception cref="InputException">They are absent, or find no GPU.</exception>
    public static void Probe(ExecutionProvider provider) => Explaining(provider, () =>
    {
        using SessionOptions options = OnnxSessions.CreateOptions();
        Append(options, provider == ExecutionProvider.Tensorrt ? [] : null);
        return true;
    });

    /// <summary>Gives each named axis of the graph's inputs its one length: the batch, or that of the bundle's test vectors.</summary>
    public static SessionOptions FixedShapeOptions(GpuPlan plan, byte[] graph)
    {
        Dictionary<string, long[]> shapes = ProviderTrial.Example(plan.Bundle).Inputs.ToDictionary(input => input.Name, input => input.Shape);
        var axes = ModelProto.Parser.ParseFrom(graph).Graph.Input.Where(input => shapes.ContainsKey(input.Name))
            .SelectMany(input => (input.Type.TensorType.Shape?.Dim ?? []).Zip([plan.Rows, .. shapes[input.Name][1..]], (axis, length) => (Name: axis.DimParam, Length: length)))
            .Where(axis => axis.Name.Length > 0).DistinctBy(axis => axis.Name).ToList();
        SessionOptions options = OnnxSessions.CreateOptions();
        axes.ForEach(axis => options.AddFreeDimensionOverrideByName(axis.Name, axis.Length));
        return options;
    }

    public static Dictionary<string, string> TensorRtOptions(Precision precision, string cacheFolder) => new()
    {
        // Layers that are not quantised run in half precision either way. The graph carries its own scales, so there is no table.
        ["trt_fp16_enable"] = "1",
        ["trt_int8_enable"] = precision == Precision.Int8 ? "1" : "0",
        ["trt_max_workspace_size"] = $"{WorkspaceBytes}",
        ["trt_engine_cache_enable"] = "1",
        ["trt_engine_cache_path"] = cacheFolder,
        ["trt_timing_cache_enable"] = "1",
    };

    /// <summary>The cause, without the source files and signatures that the runtime puts around it.</summary>
    public static string Explain(Exception error)
    {
        string text = OnnxSessions.OneLine(error);
        return MissingLibrary().Match(text) is { Success: true } missing ? $"{missing.Groups[1].Value} is not installed, or not on the library path"
            : CudaFailure().Match(text) is { Success: true } cuda ? cuda.Groups[1].Value
            : text.Length > 300 ? $"…{text[^300..]}"
            : text;
    }

    /// <param name="tensorRt">Null for CUDA alone. CUDA also takes the nodes that TensorRT leaves.</param>
    private static void Append(SessionOptions options, Dictionary<string, string>? tensorRt)
    {
        if (tensorRt is not null)
        {
            using var settings = new OrtTensorRTProviderOptions();
            settings.UpdateOptions(tensorRt);
            options.AppendExecutionProvider_Tensorrt(settings);
        }

        using var cuda = new OrtCUDAProviderOptions();

        // A Jetson's GPU shares the system's memory, and by default the arena doubles.
        cuda.UpdateOptions(new() { ["arena_extend_strategy"] = "kSameAsRequested" });
        options.AppendExecutionProvider_CUDA(cuda);
    }

    private static T Explaining<T>(ExecutionProvider provider, Func<T> open)
    {
        try
        {
            return OnnxLibrary.Load().Gpus.Contains(provider)
                ? open()
                : throw new InputException("this build of ONNX Runtime does not have it: point runtime.library at one that does");
        }
        catch (Exception error) when (error is OnnxRuntimeException or IOException or UnauthorizedAccessException)
        {
            throw new InputException(Explain(error), error);
        }
    }

    [GeneratedRegex(@"([^\s/]+): cannot open shared object file")]
    private static partial Regex MissingLibrary();

    [GeneratedRegex(@"((?:CUDA|CUDNN|CUBLAS) failure \d+: [^;]*?) *;")]
    private static partial Regex CudaFailure();
}
