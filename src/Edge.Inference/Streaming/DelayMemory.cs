using System.Numerics;
using Edge.Acquisition;
using Edge.Inference.Bundles;
using Edge.Inference.FrontEnds;

namespace Edge.Inference.Streaming;

/// <summary>Where a network's delay lines lie in a sensor's state. All the sensors of an engine share one.</summary>
/// <remarks>
/// A line with lags 18, 12 and 6 is six rings of three values, which the frames take in turn. So a frame reads one
/// stretch of memory and overwrites a part of it. On a gateway, fetching the state costs as much as the network.
/// </remarks>
internal sealed class DelayLayout
{
    public DelayLayout(StreamSpec spec) => Lines = Array.ConvertAll(spec.Delays, line =>
    {
        int rings = (int)line.Lags.Aggregate(BigInteger.Zero, (divisor, lag) => BigInteger.GreatestCommonDivisor(divisor, lag)), start = Length;
        Length += line.Lags[0] * line.Width;
        return new Line(start, line.Width, rings, line.Lags[0] / rings, Array.ConvertAll(line.Lags, lag => lag / rings));
    });

    /// <summary>The last frame's features come first.</summary>
    public int Length { get; private set; } = FrontEnd.FrameWidth;

    public Line[] Lines { get; }

    /// <param name="Lags">In turns of one ring.</param>
    public sealed record Line(int Start, int Width, int Rings, int Slots, int[] Lags)
    {
        /// <summary>Where a frame's ring begins, and which of its slots the frame writes.</summary>
        public (int Ring, int Slot) Place(long frame)
        {
            (int slot, int ring) = Math.DivRem((int)(frame % (Rings * Slots)), Rings);
            return (Start + ring * Slots * Width, slot);
        }
    }
}

/// <summary>One sensor's network state. No value is ever shifted along.</summary>
internal sealed class DelayMemory(DelayLayout layout)
{
    private readonly float[] values = Bulk.Array<float>(layout.Length);
    private long frame;

    /// <summary>Completes a row of the graph's inputs, in which the new frame's features are already in place.</summary>
    public void Recall(StreamGraph graph, int row)
    {
        Span<float> previous = values.AsSpan(0, FrontEnd.FrameWidth);
        previous.CopyTo(graph.Input(row));
        graph.NewFeatures(row).CopyTo(previous);
        for (int i = 0; i < layout.Lines.Length; i++)
        {
            DelayLayout.Line line = layout.Lines[i];
            Span<float> past = graph.Past(i, row);
            (int ring, int slot) = line.Place(frame);
            foreach (int lag in line.Lags)
            {
                values.AsSpan(ring + (slot - lag + (slot < lag ? line.Slots : 0)) * line.Width, line.Width).CopyTo(past);
                past = past[line.Width..];
            }
        }
    }

    /// <summary>Stores every line's newest value, and moves on a frame.</summary>
    public void Remember(StreamGraph graph, int row)
    {
        for (int i = 0; i < layout.Lines.Length; i++)
        {
            DelayLayout.Line line = layout.Lines[i];
            (int ring, int slot) = line.Place(frame);
            graph.Now(i, row).CopyTo(values.AsSpan(ring + slot * line.Width));
        }

        frame++;
    }
}
