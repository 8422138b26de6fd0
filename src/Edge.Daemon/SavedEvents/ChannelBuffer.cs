using Edge.Acquisition;
using Edge.Acquisition.Streams;

namespace Edge.Daemon.SavedEvents;

/// <summary>The latest raw samples of one channel, in the order of their arrival, at four bytes each. Not thread-safe.</summary>
/// <param name="lengthS">How much it holds before its newest packet.</param>
internal sealed class ChannelBuffer(ChannelId channel, double lengthS)
{
    private readonly Queue<(Run Run, long End)> earlier = new();
    private Run current;
    private int[] words = [];
    private long count;
    private long oldest;
    private long taken;

    /// <summary>How much has come since the last <see cref="Take"/>.</summary>
    public double UntakenS => count == 0 ? 0 : (count - taken) / current.RateHz;

    public void Append(in Packet packet)
    {
        ReadOnlySpan<double> samples = packet.Samples;
        int needed = (int)(lengthS * packet.RateHz) + samples.Length;
        if (needed > words.Length)
        {
            // Room to spare, since the lengths of compressed packets wander.
            Grow(needed + samples.Length / 2 + 16);
        }

        bool isFloat = current.IsFloat || !AreCounts(samples);
        if (count == 0 || !current.IsContinuedBy(packet, count) || isFloat != current.IsFloat)
        {
            if (count > 0)
            {
                earlier.Enqueue((current, count));
            }

            current = new Run(count, packet.Start, packet.RateHz, packet.Quality, isFloat);
        }

        int at = (int)(count % words.Length);
        foreach (double sample in samples)
        {
            words[at] = isFloat ? BitConverter.SingleToInt32Bits((float)sample) : double.ConvertToIntegerNative<int>(sample);
            at = at + 1 == words.Length ? 0 : at + 1;
        }

        count += samples.Length;
        oldest = Math.Max(oldest, count - words.Length);
        while (earlier.TryPeek(out var first) && first.End <= oldest)
        {
            earlier.Dequeue();
        }
    }

    /// <summary>Makes all that is held available again, for a new recording.</summary>
    public void Rewind() => taken = 0;

    /// <summary>Copies the samples between two times that have not been taken yet. Later ones are left for a later call.</summary>
    public List<Clip> Take(Timestamp from, Timestamp until)
    {
        List<Clip> clips = [];
        foreach ((Run run, long runEnd) in earlier.Append((current, count)))
        {
            long IndexAt(Timestamp time) => run.First + (long)Math.Clamp(Math.Ceiling(time.SecondsSince(run.Start) * run.RateHz - 1e-6), 0, runEnd - run.First);
            long start = Math.Max(Math.Max(taken, oldest), IndexAt(from)), end = IndexAt(until);
            if (start < end && end > run.First)
            {
                clips.Add(new Clip(channel, run.TimeAt(start), run.RateHz, run.Quality, run.IsFloat, Copy(start, end)));
                taken = end;
            }
        }

        return clips;
    }

    private static bool AreCounts(ReadOnlySpan<double> samples)
    {
        foreach (double sample in samples)
        {
            if (sample != double.ConvertToIntegerNative<int>(sample))
            {
                return false;
            }
        }

        return true;
    }

    private int[] Copy(long start, long end)
    {
        int[] copy = new int[end - start];
        for (int i = 0; i < copy.Length; i++)
        {
            copy[i] = words[(start + i) % words.Length];
        }

        return copy;
    }

    private void Grow(int length)
    {
        int[] larger = Bulk.Array<int>(length);
        for (long i = oldest; i < count; i++)
        {
            larger[i % length] = words[i % words.Length];
        }

        words = larger;
    }

    /// <summary>Evenly spaced samples, from the one with index <paramref name="First"/> on.</summary>
    private readonly record struct Run(long First, Timestamp Start, double RateHz, PacketQuality Quality, bool IsFloat)
    {
        public Timestamp TimeAt(long index) => Start.AddSeconds((index - First) / RateHz);

        // A quarter of a sample, so that the joint of two runs is still within the half that readers tolerate.
        public bool IsContinuedBy(in Packet packet, long index) =>
            packet.Quality == Quality && Math.Abs(packet.RateHz / RateHz - 1) < 1e-3 && Math.Abs(packet.Start.SecondsSince(Start) * RateHz - (index - First)) < 0.25;
    }
}
