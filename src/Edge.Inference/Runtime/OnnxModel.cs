using Edge.Inference.Bundles;
using Microsoft.ML.OnnxRuntime;

namespace Edge.Inference.Runtime;

/// <summary>A graph that is ready to run.</summary>
internal sealed record OnnxModel(InferenceSession Session, Precision Precision, string Provider) : IDisposable
{
    /// <summary>The only batch size that a GPU session takes; null for a session that takes any.</summary>
    public int? FixedRows { get; init; }

    public RunOptions RunOptions { get; } = new();

    /// <summary>The arithmetic: TensorRT runs a float graph in half precision.</summary>
    public string Arithmetic => Precision == Precision.Int8 ? "int8" : Provider == ExecutionProvider.Tensorrt.Name() ? "fp16" : "float";

    /// <summary>Runs a batch of any size, in as many calls as the session needs.</summary>
    public TestTensor[] Evaluate(IReadOnlyList<TestTensor> inputs)
    {
        if (FixedRows is not { } rows || inputs is not [{ Shape: [> 0 and long count, ..] }, ..])
        {
            return SelfTest.Evaluate(Session, inputs);
        }

        TestTensor[][] calls = [.. Enumerable.Range(0, (int)((count + rows - 1) / rows))
            .Select(call => SelfTest.Evaluate(Session, [.. inputs.Select(input => Rows(input, call * rows, rows))]))];
        return [.. calls[0].Select((first, i) => Rows(
            first with { Shape = [calls.Length * rows, .. first.Shape[1..]], Data = [.. calls.SelectMany(outputs => outputs[i].Data)] }, 0, (int)count))];
    }

    /// <summary>So many rows of a tensor, beginning again at its first when they run out.</summary>
    public static TestTensor Rows(TestTensor tensor, int from, int count)
    {
        int held = (int)tensor.Shape[0], width = tensor.Data.Length / held;
        byte[] data = new byte[count * width];
        for (int row = 0; row < count; row++)
        {
            Array.Copy(tensor.Data, (from + row) % held * width, data, row * width, width);
        }

        return tensor with { Shape = [count, .. tensor.Shape[1..]], Data = data };
    }

    public void Dispose()
    {
        RunOptions.Dispose();
        Session.Dispose();
    }
}
