using Edge.Export.Graphs;
using Google.Protobuf;

namespace Edge.Benchmarks.Packets;

/// <summary>A U-Net with PhaseNet's layers (30 s window, 268,000 parameters, batch norm folded) and random weights.</summary>
internal static class PhaseNetShape
{
    public const int Samples = 3001;

    private const int Kernel = 7;
    private const int Stride = 4;

    public static byte[] Graph()
    {
        var random = new Random(1);
        var graph = new GraphBuilder("phasenet-shape");
        string Weights(int first, int second, int kernel) =>
            graph.Constant([.. Enumerable.Range(0, first * second * kernel).Select(_ => (random.NextSingle() - 0.5f) * 4 / MathF.Sqrt(second * kernel))], first, second, kernel);
        (string, object) padding = ("pads", new long[] { Kernel / 2, Kernel / 2 });
        string Convolve(string x, int inputs, int outputs, long stride = 1) => graph.Node("Relu",
            [graph.Node("Conv", [x, Weights(outputs, inputs, Kernel), graph.Constant(new float[outputs], outputs)], padding, ("strides", new[] { stride }))]);

        string x = Convolve(graph.Input("window", 1, 3, Samples), 3, 8);
        var skips = new Stack<(string Tensor, int Width, int Length)>();
        int length = Samples;
        for (int width = 8; width <= 64; width *= 2, length = (length - 1) / Stride + 1)
        {
            skips.Push((x = Convolve(x, Math.Max(8, width / 2), width), width, length));
            x = Convolve(x, width, width, Stride);
        }

        x = Convolve(x, 64, 128);
        foreach ((string skip, int width, int wanted) in skips)
        {
            string wider = graph.Node(
                "ConvTranspose", [x, Weights(2 * width, width, Kernel)], padding, ("strides", new long[] { Stride }), ("output_padding", new long[] { (wanted - 1) % Stride }));
            x = Convolve(graph.Node("Concat", [skip, graph.Node("Relu", [wider])], ("axis", 1)), 2 * width, width);
        }

        graph.Output("phases", graph.Node("Softmax", [graph.Node("Conv", [x, Weights(3, 8, 1)])], ("axis", 1)), 1, 3, Samples);
        return graph.Build().ToByteArray();
    }
}
