using Edge.Acquisition.Timeline;
using Edge.Export.Graphs;
using Edge.Inference.Streaming;
using Edge.Trainer.Streaming;
using Onnx;

namespace Edge.Export.Streaming;

/// <summary>
/// Writes one frame of the streaming network. Within a frame each convolution is a single matrix product over its input
/// and that input's past, which is far cheaper than a convolution this small and batches well.
/// </summary>
internal static class StreamGraphWriter
{
    public static (ModelProto Model, StreamSpec Spec) Write(StreamNetwork network)
    {
        // A stem layer has several time steps in a frame, and reaches into the frame before. A residual layer has one.
        List<(CausalLayer Layer, int Steps)> layers = [];
        int steps = SampleRing.FrameLength;
        foreach (CausalLayer layer in network.Stem.Concat(network.Residuals))
        {
            layers.Add((layer, steps));
            steps /= layer.Stride;
        }

        StreamSpec spec = StreamNetwork.Spec([.. layers.Select(entry => new DelayLine(entry.Steps * entry.Layer.Inputs, Lags(entry.Layer, entry.Steps)))]);
        var graph = new GraphBuilder(StreamNetwork.Kind);
        string x = graph.Input(spec.Input, GraphBuilder.Batch, FrontEnd.FrameWidth);
        string widths = graph.Integers([.. spec.Delays.Select(line => (long)line.Width * line.Lags.Length)]);
        string[] pasts = graph.Node("Split", [graph.Input(spec.StateInput, GraphBuilder.Batch, spec.PastWidth), widths], layers.Count, ("axis", 1));

        List<string> nows = [];
        foreach (((CausalLayer layer, int stepsIn), string past) in layers.Zip(pasts))
        {
            nows.Add(x);
            (float[] weights, float[] biases) = AsMatrix(layer, stepsIn);
            string y = graph.Node("Relu", [graph.Dense(graph.Node("Concat", [past, x], ("axis", 1)), weights, biases)]);
            x = network.Residuals.Contains(layer) ? graph.Node("Add", [x, y]) : y;
        }

        graph.Output(spec.Output, graph.Node("Softmax", [graph.Dense(x, network.Head.Weights, network.Head.Biases)]), GraphBuilder.Batch, spec.Classes);
        graph.Output(spec.StateOutput, graph.Node("Concat", [.. nows], ("axis", 1)), GraphBuilder.Batch, spec.NowWidth);
        return (graph.Build(), spec);
    }

    // Oldest first, as the kernel's taps are.
    private static int[] Lags(CausalLayer layer, int steps) =>
        steps > 1 ? [1] : [.. Enumerable.Range(1, layer.Kernel - 1).Reverse().Select(tap => tap * layer.Dilation)];

    // Maps [time step, channel] of the past and present to [time step, channel] of the result.
    private static (float[] Weights, float[] Biases) AsMatrix(CausalLayer layer, int steps)
    {
        (float[] kernel, float[] biases) = layer.Folded();
        int past = steps * Lags(layer, steps).Length, columns = (past + steps) * layer.Inputs, stepsOut = steps / layer.Stride;
        var matrix = new float[stepsOut * layer.Outputs * columns];
        for (int step = 0; step < stepsOut; step++)
        {
            int first = past + (step + 1) * layer.Stride - layer.Kernel;
            for (int i = 0; i < kernel.Length; i++)
            {
                (int output, int input, int tap) = (i / layer.Kernel / layer.Inputs, i / layer.Kernel % layer.Inputs, i % layer.Kernel);
                matrix[(step * layer.Outputs + output) * columns + (first + tap) * layer.Inputs + input] = kernel[i];
            }
        }

        return (matrix, [.. Enumerable.Repeat(biases, stepsOut).SelectMany(bias => bias)]);
    }
}
