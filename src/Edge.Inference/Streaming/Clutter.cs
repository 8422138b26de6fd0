using Edge.Acquisition.Timeline;

namespace Edge.Inference.Streaming;

/// <summary>
/// Remembers the bumps that made the network hesitate. The network sees 8 s, and in its first tenth of a second a passing
/// car can look just like a small P. What tells them apart is that this site has had twenty such bumps in ten minutes.
/// </summary>
/// <remarks>
/// An earthquake that the network came to believe hardly counts, and neither does a bump far smaller than the present
/// motion, so foreshocks and traffic do not hold back the trigger for an earthquake that matters.
/// </remarks>
internal sealed class Clutter
{
    private const int Capacity = 32;
    private const float Suspicious = 0.2f;

    /// <summary>A suspicion is judged over the time for which the network goes on reporting a true P.</summary>
    private const int HindsightFrames = 14;

    private const double MemoryFrames = 600.0 * SampleRing.RateHz / SampleRing.FrameLength;

    /// <summary>A bump counts in full against motion up to this many times its size, and beyond that by the inverse square.</summary>
    private const float Reach = 2;

    private const float SizeFading = 0.7f;

    private readonly Bump[] bumps = new Bump[Capacity];
    private int next;
    private long frame;
    private float size;
    private (int Frames, float Belief, float Size) open;

    /// <param name="peak">The frame's largest vertical motion, in any unit.</param>
    public void Observe(float probability, float peak)
    {
        frame++;
        size = Math.Max(peak, size < 1e-30f ? 0 : SizeFading * size);
        if (probability >= Suspicious || open.Frames is > 0 and < HindsightFrames)
        {
            open = (open.Frames + 1, open.Belief + probability, Math.Max(open.Size, size));
        }
        else if (open.Frames > 0)
        {
            bumps[next] = new Bump(frame, open.Size, Doubt: 1 - Math.Min(1, open.Belief / HindsightFrames));
            (next, open) = ((next + 1) % Capacity, default);
        }
    }

    /// <summary>About how many bumps as large as the present motion the last ten minutes have had.</summary>
    public double Count()
    {
        double count = 0;
        foreach (Bump bump in bumps)
        {
            double likeness = size > Reach * bump.Size ? Reach * bump.Size / size : 1;
            count += bump.Doubt * likeness * likeness * Math.Exp((bump.Frame - frame) / MemoryFrames);
        }

        return count;
    }

    private readonly record struct Bump(long Frame, float Size, float Doubt);
}
