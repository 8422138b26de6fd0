using System.Collections;
using Edge.Acquisition;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Onnx;

namespace Edge.Inference.Bundles;

/// <summary>Looks into an ONNX file before the runtime does.</summary>
internal static class GraphInspection
{
    /// <summary>Refuses a graph that would make the runtime open another file.</summary>
    public static void RequireSelfContained(byte[] graph, string path)
    {
        ModelProto model;
        try
        {
            model = ModelProto.Parser.ParseFrom(graph);
        }
        catch (InvalidProtocolBufferException error)
        {
            throw new InputException($"{path}: not an ONNX graph.", error);
        }

        // These classes do not know model-local functions (field 25), which could hold tensors too.
        if (RefersOutside(model) || HasField(graph, 25))
        {
            throw new InputException($"{path}: the graph refers to outside data or has local functions. Save it inlined, with its weights inside.");
        }
    }

    private static bool RefersOutside(object? value) => value switch
    {
        TensorProto tensor => tensor.DataLocation == TensorProto.Types.DataLocation.External || tensor.ExternalData.Count > 0,
        NodeProto { OpType: "EPContext" } => true,
        IMessage message => message.Descriptor.Fields.InDeclarationOrder()
            .Any(field => field.FieldType == FieldType.Message && RefersOutside(field.Accessor.GetValue(message))),
        IList list => list.Cast<object>().Any(RefersOutside),
        _ => false,
    };

    private static bool HasField(byte[] message, int number)
    {
        using var input = new CodedInputStream(message);
        for (uint tag = input.ReadTag(); tag != 0; tag = input.ReadTag())
        {
            if (WireFormat.GetTagFieldNumber(tag) == number)
            {
                return true;
            }

            input.SkipLastField();
        }

        return false;
    }
}
