using System.Numerics;

namespace Edge.Inference.Streaming;

/// <summary>One sensor's network state: a small ring for each delay line, so that no value is ever shifted along.</summary>
internal sealed class DelayMemory(StreamSpec spec)
{
    // The last frame's features, then each line's ring.
    private readonly float[] values = new float[FrontEnd.FrameWidth + spec.Delays.Sum(line => Depth(line) * line.Width)];
    private int frame;

    /// <summary>Completes a row of the graph's inputs, in which the new frame's features are already in place.</summary>
    public void Recall(StreamGraph graph, int row)
    {
        Span<float> previous = values.AsSpan(0, FrontEnd.FrameWidth), rings = values.AsSpan(FrontEnd.FrameWidth);
        previous.CopyTo(graph.Input(row));
        graph.NewFeatures(row).CopyTo(previous);
        for (int i = 0; i < spec.Delays.Length; i++)
        {
            DelayLine line = spec.Delays[i];
            Span<float> past = graph.Past(i, row);
            int depth = Depth(line);
            foreach (int lag in line.Lags)
            {
                rings.Slice(((frame - lag) & (depth - 1)) * line.Width, line.Width).CopyTo(past);
                past = past[line.Width..];
            }

            rings = rings[(depth * line.Width)..];
        }
    }

    /// <summary>Stores every line's newest value, and moves on a frame.</summary>
    public void Remember(StreamGraph graph, int row)
    {
        Span<float> rings = values.AsSpan(FrontEnd.FrameWidth);
        for (int i = 0; i < spec.Delays.Length; i++)
        {
            DelayLine line = spec.Delays[i];
            int depth = Depth(line);
            graph.Now(i, row).CopyTo(rings[((frame & (depth - 1)) * line.Width)..]);
            rings = rings[(depth * line.Width)..];
        }

        frame = unchecked(frame + 1);
    }

    // A power of two, so that the frame counter may wrap. The lags come oldest first.
    private static int Depth(DelayLine line) => (int)BitOperations.RoundUpToPowerOf2((uint)line.Lags[0]);
}
