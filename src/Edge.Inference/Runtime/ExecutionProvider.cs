namespace Edge.Inference.Runtime;

internal enum ExecutionProvider
{
    /// <summary>The fastest of the others that passes the bundle's self-test.</summary>
    Auto,
    Tensorrt,
    Cuda,
    Cpu,
}

internal static class ExecutionProviders
{
    public static IReadOnlyList<ExecutionProvider> Gpus { get; } = [ExecutionProvider.Tensorrt, ExecutionProvider.Cuda];

    /// <summary>As settings and statuses spell it.</summary>
    public static string Name(this ExecutionProvider provider) => provider switch
    {
        ExecutionProvider.Auto => "auto",
        ExecutionProvider.Tensorrt => "tensorrt",
        ExecutionProvider.Cuda => "cuda",
        _ => "cpu",
    };
}
