using System.Runtime.InteropServices;
using Google.Protobuf;
using Onnx;
using static Onnx.AttributeProto.Types;
using static Onnx.TensorProto.Types;

namespace Edge.Export.Graphs;

/// <summary>Writes a float ONNX graph, node by node. Tensors are known by their names.</summary>
internal sealed class GraphBuilder(string name)
{
    /// <summary>Stands for the batch size in a shape.</summary>
    public const long Batch = -1;

    // The newest that JetPack's TensorRT and Debian's checker both accept.
    private const int Opset = 17;
    private const int IrVersion = 8;

    private readonly GraphProto graph = new() { Name = name };
    private int made;

    public static TensorProto Tensor<T>(string name, DataType type, ReadOnlySpan<T> values, params long[] shape)
        where T : unmanaged => new() { Name = name, DataType = (int)type, Dims = { shape }, RawData = ByteString.CopyFrom(MemoryMarshal.AsBytes(values)) };

    public static AttributeProto Attribute(string name, object value) => value switch
    {
        int or long => new() { Name = name, Type = AttributeType.Int, I = Convert.ToInt64(value, null) },
        float number => new() { Name = name, Type = AttributeType.Float, F = number },
        string text => new() { Name = name, Type = AttributeType.String, S = ByteString.CopyFromUtf8(text) },
        long[] numbers => new() { Name = name, Type = AttributeType.Ints, Ints = { numbers } },
        _ => throw new ArgumentException($"{value.GetType()} is not an attribute type.", nameof(value)),
    };

    public string Input(string tensor, params long[] shape)
    {
        graph.Input.Add(Describe(tensor, shape));
        return tensor;
    }

    /// <summary>Renames a node's result, which nothing else may use, and makes it an output.</summary>
    public void Output(string tensor, string result, params long[] shape)
    {
        NodeProto producer = graph.Node.Single(node => node.Output.Contains(result));
        producer.Output[producer.Output.IndexOf(result)] = tensor;
        graph.Output.Add(Describe(tensor, shape));
    }

    public string Constant(ReadOnlySpan<float> values, params long[] shape) => Keep(Tensor(Fresh("weights"), DataType.Float, values, shape));

    /// <summary>A list of integers, such as a shape or axes.</summary>
    public string Integers(params long[] values) => Keep(Tensor<long>(Fresh("integers"), DataType.Int64, values, values.Length));

    /// <param name="attributes">Each value is an integer, a float, a string or a <c>long[]</c>.</param>
    public string Node(string operation, string[] inputs, params (string Name, object Value)[] attributes) => Node(operation, inputs, 1, attributes)[0];

    public string[] Node(string operation, string[] inputs, int outputs, params (string Name, object Value)[] attributes)
    {
        string[] results = [.. Enumerable.Range(0, outputs).Select(_ => Fresh(operation.ToLowerInvariant()))];
        graph.Node.Add(new NodeProto
        {
            Name = results[0],
            OpType = operation,
            Input = { inputs },
            Output = { results },
            Attribute = { attributes.Select(attribute => Attribute(attribute.Name, attribute.Value)) },
        });
        return results;
    }

    /// <summary>
    /// A dense layer, with weights as [outputs, inputs]. It is MatMul and Add because, with a float bias, ONNX Runtime
    /// runs a quantised MatMul in integers but a quantised Gemm in floats.
    /// </summary>
    public string Dense(string input, float[] weights, float[] biases)
    {
        int outputs = biases.Length, inputs = weights.Length / outputs;
        float[] transposed = [.. Enumerable.Range(0, weights.Length).Select(i => weights[i % outputs * inputs + i / outputs])];
        return Node("Add", [Node("MatMul", [input, Constant(transposed, inputs, outputs)]), Constant(biases, outputs)]);
    }

    public ModelProto Build() => new()
    {
        IrVersion = IrVersion,
        ProducerName = "export-onnx",
        OpsetImport = { new OperatorSetIdProto { Version = Opset } },
        Graph = graph.Clone(),
    };

    public static ValueInfoProto Describe(string tensor, long[] shape) => new()
    {
        Name = tensor,
        Type = new TypeProto
        {
            TensorType = new TypeProto.Types.Tensor
            {
                ElemType = (int)DataType.Float,
                Shape = new TensorShapeProto
                {
                    Dim = { shape.Select(size => size == Batch ? new TensorShapeProto.Types.Dimension { DimParam = "batch" } : new() { DimValue = size }) },
                },
            },
        },
    };

    private string Fresh(string kind) => FormattableString.Invariant($"{kind}_{made++}");

    private string Keep(TensorProto tensor)
    {
        graph.Initializer.Add(tensor);
        return tensor.Name;
    }
}
