using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Timeline;

/// <summary>
/// Remembers one sample of each recent second. Data sent again and a clock that has stepped back both give packets
/// from the past; only the first gives the same values.
/// </summary>
internal sealed class RepeatMemory
{
    public const int Seconds = 256;

    private readonly float[] values = new float[Seconds];
    private long newest = long.MinValue;

    public void Remember(in Packet packet)
    {
        for (long second = FirstSecond(packet); IndexOf(second, packet) is int i && i < packet.Samples.Length; second++)
        {
            values[second & (Seconds - 1)] = (float)packet.Samples[i];
            newest = second;
        }
    }

    public bool Recognises(in Packet packet)
    {
        for (long second = FirstSecond(packet); IndexOf(second, packet) is int i && i < packet.Samples.Length; second++)
        {
            if (second > newest || second + Seconds <= newest)
            {
                continue;
            }

            // The neighbours count too, because a second sending may be stamped a little differently.
            foreach (double sample in packet.Samples[Math.Max(0, i - 1)..Math.Min(i + 2, packet.Samples.Length)])
            {
                if (values[second & (Seconds - 1)].Equals((float)sample))
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>The first whole second after the sample that precedes the packet.</summary>
    private static long FirstSecond(in Packet packet) => (long)Math.Floor(packet.Start.UnixSeconds - 0.999 / packet.RateHz) + 1;

    private static int IndexOf(long second, in Packet packet) => (int)Math.Max(0,
        Math.Ceiling(new Timestamp(second * Timestamp.NanosecondsPerSecond).SecondsSince(packet.Start) * packet.RateHz - 0.001));
}
