namespace Edge.Inference.Streaming;

/// <summary>One sensor's network state: a small ring for each delay line, so that no value is ever shifted along.</summary>
internal sealed class DelayMemory(DelayLayout layout)
{
    private readonly float[] values = new float[layout.Size];
    private uint frame;

    /// <summary>Gathers every line at each of its lags.</summary>
    public void Recall(Span<float> past)
    {
        foreach (ref readonly DelayLayout.Tap tap in layout.Reads.AsSpan())
        {
            values.AsSpan(tap.Slot(frame), tap.Width).CopyTo(past);
            past = past[tap.Width..];
        }
    }

    /// <summary>Stores every line's newest value, and moves on a frame.</summary>
    public void Remember(ReadOnlySpan<float> now)
    {
        foreach (ref readonly DelayLayout.Tap tap in layout.Writes.AsSpan())
        {
            now[..tap.Width].CopyTo(values.AsSpan(tap.Slot(frame)));
            now = now[tap.Width..];
        }

        frame++;
    }
}

/// <summary>Where each delay line lies in a <see cref="DelayMemory"/>. One layout serves every sensor.</summary>
internal sealed class DelayLayout
{
    public DelayLayout(IEnumerable<DelayLine> lines)
    {
        List<Tap> reads = [], writes = [];
        foreach (DelayLine line in lines)
        {
            uint depth = System.Numerics.BitOperations.RoundUpToPowerOf2((uint)line.Lags.Max());
            var write = new Tap(Size, line.Width, depth - 1, Lag: 0);
            writes.Add(write);
            reads.AddRange(line.Lags.Select(lag => write with { Lag = (uint)lag }));
            Size += (int)depth * line.Width;
        }

        (Reads, Writes) = ([.. reads], [.. writes]);
    }

    public int Size { get; }

    public Tap[] Reads { get; }

    public Tap[] Writes { get; }

    internal readonly record struct Tap(int Offset, int Width, uint Mask, uint Lag)
    {
        public int Slot(uint frame) => Offset + (int)((frame - Lag) & Mask) * Width;
    }
}
