using Microsoft.ML.OnnxRuntime;

namespace Edge.Inference.Runtime;

/// <summary>An input or output of a graph, with room for a whole batch.</summary>
/// <param name="shape">That of a batch of one.</param>
internal sealed class GraphTensor(string name, long[] shape, int maxRows = 1)
{
    private readonly int width = Width(shape);

    public string Name => name;

    public int MaxRows => maxRows;

    public float[] Values { get; } = GC.AllocateArray<float>(Width(shape) * maxRows, pinned: true);

    public Span<float> this[int row] => Values.AsSpan(row * width, width);

    public Span<float> First(int rows) => Values.AsSpan(0, rows * width);

    public OrtValue View(int rows) =>
        OrtValue.CreateTensorValueFromMemory(OrtMemoryInfo.DefaultInstance, Values.AsMemory(0, rows * width), [rows * shape[0], .. shape[1..]]);

    private static int Width(long[] shape) => checked((int)shape.Aggregate(1L, (product, length) => product * length));
}

internal sealed record GraphTensors(GraphTensor[] Inputs, GraphTensor[] Outputs)
{
    public int MaxRows => Inputs[0].MaxRows;
}
