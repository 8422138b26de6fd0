using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Timeline;

/// <summary>
/// The recent past of one sensor at 100 Hz. Samples are addressed by their index since the stream last restarted,
/// and those from <see cref="Oldest"/> up to <see cref="Count"/> can be read.
/// </summary>
internal sealed class SampleRing(int capacity = SampleRing.DefaultCapacity)
{
    public const int RateHz = 100;
    public const int DefaultCapacity = 60 * RateHz;

    /// <summary>The pipeline advances in frames of 0.1 s.</summary>
    public const int FrameLength = 10;

    private const long NanosecondsPerSample = Timestamp.NanosecondsPerSecond / RateHz;

    // Beyond what a reader asks to have kept: for packets that are waiting, and for looking again at the last few seconds.
    private const int Slack = 15 * RateHz;

    private float[] samples = Bulk.Array<float>(3 * capacity);
    private SampleFlaws[] flaws = Bulk.Array<SampleFlaws>(capacity);

    // The time of each frame's first sample, so that a later correction of the clock does not move an earlier onset.
    private Timestamp[] frameTimes = Bulk.Array<Timestamp>(capacity / FrameLength + 2);

    // What was already overwritten when the ring last grew.
    private long lost;

    public long Count { get; private set; }

    public long Oldest => Math.Max(lost, Count - capacity);

    public void Clear() => Count = lost = 0;

    /// <summary>Grows, if it must, to hold so many samples behind a reader from now on. It never shrinks.</summary>
    public void Keep(int history)
    {
        if (history + Slack <= capacity)
        {
            return;
        }

        var larger = new SampleRing(history + Slack);
        int size = larger.flaws.Length;
        lost = Oldest;
        for (long index = lost; index < Count; index++)
        {
            int from = (int)(index % capacity), to = (int)(index % size);
            for (int plane = 0; plane < 3; plane++)
            {
                larger.samples[plane * size + to] = samples[plane * capacity + from];
            }

            long frame = index / FrameLength;
            larger.frameTimes[frame % larger.frameTimes.Length] = frameTimes[frame % frameTimes.Length];
            larger.flaws[to] = flaws[from];
        }

        samples = larger.samples;
        flaws = larger.flaws;
        frameTimes = larger.frameTimes;
        capacity = size;
    }

    public void Append(in MotionBlock block)
    {
        for (long frame = (Count + FrameLength - 1) / FrameLength; frame * FrameLength < Count + block.Length; frame++)
        {
            frameTimes[frame % frameTimes.Length] = new Timestamp(block.Start.UnixNanoseconds + (frame * FrameLength - Count) * NanosecondsPerSample);
        }

        int at = (int)(Count % capacity);
        Put(block.Z, Plane(Component.Vertical), at);
        Put(block.N, Plane(Component.North), at);
        Put(block.E, Plane(Component.East), at);
        Put(block.Flaws, flaws, at);
        Count += block.Length;
    }

    /// <summary>The time of a sample, or of a point between two.</summary>
    public Timestamp TimeAt(double index)
    {
        long frame = Math.Clamp((long)Math.Ceiling(index) - 1, Oldest, Math.Max(0, Count - 1)) / FrameLength;
        return frameTimes[frame % frameTimes.Length].AddSeconds((index - frame * FrameLength) / RateHz);
    }

    public double IndexAt(Timestamp time)
    {
        double guess = Count + time.SecondsSince(TimeAt(Count)) * RateHz;
        return guess + time.SecondsSince(TimeAt(guess)) * RateHz;
    }

    public void Read(Component component, long start, Span<float> destination)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(start, Oldest);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(start + destination.Length, Count);
        Span<float> plane = Plane(component);
        int at = (int)(start % capacity);
        int head = Math.Min(destination.Length, capacity - at);
        plane.Slice(at, head).CopyTo(destination);
        plane[..(destination.Length - head)].CopyTo(destination[head..]);
    }

    /// <summary>Every flaw of the samples from <paramref name="start"/> up to <paramref name="end"/> that are still held.</summary>
    public SampleFlaws FlawsIn(long start, long end)
    {
        start = Math.Max(start, Oldest);
        SampleFlaws all = SampleFlaws.None;
        int at = (int)(start % capacity);
        for (long left = Math.Min(end, Count) - start; left > 0; left--)
        {
            all |= flaws[at];
            at = at + 1 == capacity ? 0 : at + 1;
        }

        return all;
    }

    /// <summary>Copies as much of a stretch as is held, for work on another thread.</summary>
    public Waveform Copy(long start, long end)
    {
        start = Math.Clamp(start, Oldest, Count);
        int length = (int)(Math.Clamp(end, start, Count) - start);
        var copy = new Waveform(TimeAt(start), new float[length], new float[length], new float[length]);
        Read(Component.Vertical, start, copy.Z);
        Read(Component.North, start, copy.N);
        Read(Component.East, start, copy.E);
        return copy;
    }

    private static void Put<T>(ReadOnlySpan<T> source, Span<T> plane, int at)
    {
        int head = Math.Min(source.Length, plane.Length - at);
        source[..head].CopyTo(plane[at..]);
        source[head..].CopyTo(plane);
    }

    private Span<float> Plane(Component component) => samples.AsSpan((int)component * capacity, capacity);
}
