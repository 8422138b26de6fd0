using System.Runtime.CompilerServices;

namespace Edge.Acquisition.Timeline;

/// <summary>A component's last few samples, to tell an overlap from a small step back of the clock. One will not do, since a coarse sensor's agree by chance.</summary>
internal struct LatestSamples
{
    private const int Capacity = 32;

    private Values values;
    private long count;

    /// <summary>The next samples do not follow straight on from the last.</summary>
    public void Clear() => count = 0;

    public void Add(ReadOnlySpan<double> samples)
    {
        foreach (double sample in samples[Math.Max(0, samples.Length - Capacity)..])
        {
            values[(int)(count++ & (Capacity - 1))] = (float)sample;
        }
    }

    /// <summary>Whether any of these differs from the one that was taken for its time.</summary>
    /// <param name="back">How many samples before the next one they begin.</param>
    public readonly bool Contradicts(ReadOnlySpan<double> samples, double back)
    {
        for (int age = (int)Math.Min(back, Math.Min(count, Capacity)); age > 0 && back - age < samples.Length; age--)
        {
            if (!values[(int)((count - age) & (Capacity - 1))].Equals((float)samples[(int)(back - age)]))
            {
                return true;
            }
        }

        return false;
    }

    [InlineArray(Capacity)]
    private struct Values
    {
        private float first;
    }
}
