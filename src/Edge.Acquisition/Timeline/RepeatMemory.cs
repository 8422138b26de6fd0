using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Timeline;

/// <summary>How samples from the past compare with those that were taken for the same time. Each value outweighs the ones before it.</summary>
internal enum Likeness
{
    /// <summary>There is too little to compare.</summary>
    Unsure,

    /// <summary>The same, but all on one count, which proves nothing.</summary>
    Flat,

    /// <summary>Nothing is remembered of that time.</summary>
    Unheard,
    Same,
    Different,
}

/// <summary>
/// Remembers a fingerprint of each recent second. Data sent again and a clock that has stepped back both give packets
/// from the past; only the first gives the same values. It covers most of the second, since a coarse sensor's single samples agree by chance.
/// </summary>
internal sealed class RepeatMemory
{
    public const int Seconds = 256;

    private const double WindowSeconds = 0.8;

    // No fingerprint has either value.
    private const uint Unheard = 0, Incomplete = 1;

    private readonly uint[] prints = Bulk.Array<uint>(Seconds);
    private long newest = long.MinValue / 2;
    private int windowLength;
    private int missing;
    private uint hash;

    /// <summary>A stream begins. What was remembered of its time and later belongs to another clock.</summary>
    public void Restart(Timestamp start, double rateHz)
    {
        int length = (int)(WindowSeconds * rateHz);
        if (start.UnixSeconds < newest || length != windowLength)
        {
            newest = long.MinValue / 2;
        }

        windowLength = length;
        Interrupt();
    }

    /// <summary>The next samples do not follow straight on from the last.</summary>
    public void Interrupt() => missing = 0;

    public void Remember(Timestamp start, double rateHz, ReadOnlySpan<double> samples)
    {
        Extend(samples);
        long first = Math.Max(newest + 1, (long)Math.Ceiling(start.UnixSeconds - Math.Max(1 / rateHz, TimelineSettings.JitterSeconds)));
        for (long second = first; IndexOf(second, start, rateHz) is int i && i < samples.Length; second++)
        {
            Open(second);
            Extend(samples[Math.Max(0, i)..]);
        }
    }

    public Likeness Compare(Timestamp start, double rateHz, ReadOnlySpan<double> samples)
    {
        // A second sending may be stamped a little differently.
        int slack = (int)Math.Ceiling(TimelineSettings.JitterSeconds * rateHz) + 1;
        Likeness likeness = Likeness.Unsure;
        for (long second = (long)Math.Ceiling(start.UnixSeconds); IndexOf(second, start, rateHz) is int i && i < samples.Length; second++)
        {
            uint print = second > newest || second + Seconds <= newest ? Unheard : prints[second & (Seconds - 1)];
            bool whole = print != Incomplete && i >= slack && i + windowLength + slack <= samples.Length;
            Likeness one = print == Unheard ? Likeness.Unheard
                : whole ? Search(print, samples.Slice(i - slack, windowLength + 2 * slack))
                : Likeness.Unsure;
            likeness = one > likeness ? one : likeness;
        }

        return likeness;
    }

    private static int IndexOf(long second, Timestamp start, double rateHz) =>
        (int)Math.Ceiling(new Timestamp(second * Timestamp.NanosecondsPerSecond).SecondsSince(start) * rateHz - 0.001);

    private static uint Mix(uint hash, ReadOnlySpan<double> samples)
    {
        foreach (double sample in samples)
        {
            // Small counts differ only in a float's high bits, which a product alone would push out.
            hash = (uint.RotateLeft(hash, 13) ^ BitConverter.SingleToUInt32Bits((float)sample)) * 0x9E3779B1;
        }

        return hash;
    }

    private static uint PrintOf(uint hash) => Math.Max(hash, Incomplete + 1);

    private Likeness Search(uint print, ReadOnlySpan<double> samples)
    {
        for (int shift = 0; shift + windowLength <= samples.Length; shift++)
        {
            ReadOnlySpan<double> window = samples.Slice(shift, windowLength);
            if (PrintOf(Mix(0, window)) == print)
            {
                return window.ContainsAnyExcept(window[0]) ? Likeness.Same : Likeness.Flat;
            }
        }

        return Likeness.Different;
    }

    private void Open(long second)
    {
        for (long skipped = Math.Max(newest + 1, second - Seconds); skipped < second; skipped++)
        {
            prints[skipped & (Seconds - 1)] = Unheard;
        }

        prints[second & (Seconds - 1)] = Incomplete;
        newest = second;
        missing = windowLength;
        hash = 0;
    }

    private void Extend(ReadOnlySpan<double> samples)
    {
        if (missing == 0)
        {
            return;
        }

        int taken = Math.Min(missing, samples.Length);
        hash = Mix(hash, samples[..taken]);
        missing -= taken;
        if (missing == 0)
        {
            prints[newest & (Seconds - 1)] = PrintOf(hash);
        }
    }
}
