using Edge.Acquisition.Signal;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;

namespace Edge.Trainer.Matching;

/// <summary>
/// One sensor's recording from 2 to 8 Hz, at 20 Hz. Samples are numbered from 1970, so all stations share one grid.
/// Where there are no data they are zero.
/// </summary>
internal sealed class BandTrace : IMotionSink
{
    public const int RateHz = 20;
    public const int DayLength = 86_400 * RateHz;

    private const int Decimation = SampleRing.RateHz / RateHz;
    private const int PageLength = 60 * RateHz;
    private const long SampleNanoseconds = Timestamp.NanosecondsPerSecond / RateHz;

    // The two sections of a four-pole Butterworth filter.
    private static readonly double[] Qualities = [0.5412, 1.3066];

    private readonly Dictionary<long, float[]> pages = [];
    private Biquad[][]? filters;

    /// <summary>The first sample of each minute that has data.</summary>
    public IEnumerable<long> Minutes => pages.Keys.Select(page => page * PageLength);

    public static long IndexAt(Timestamp time) => (long)Math.Round((double)time.UnixNanoseconds / SampleNanoseconds);

    public static Timestamp TimeAt(long index) => new(index * SampleNanoseconds);

    public void Restart() => filters = null;

    public void Append(in MotionBlock block)
    {
        filters ??= [Filter(block.Z[0]), Filter(block.N[0]), Filter(block.E[0])];
        long first = (long)Math.Round(block.Start.UnixSeconds * SampleRing.RateHz);
        Span<float> samples = stackalloc float[block.Length];
        for (int component = 0; component < 3; component++)
        {
            (component switch { 0 => block.Z, 1 => block.N, _ => block.E }).CopyTo(samples);
            foreach (ref Biquad section in filters[component].AsSpan())
            {
                section.Apply(samples);
            }

            for (int i = (int)((Decimation - first % Decimation) % Decimation); i < samples.Length; i += Decimation)
            {
                (long page, int at) = Locate((first + i) / Decimation);
                (pages.GetValueOrDefault(page) ?? (pages[page] = new float[3 * PageLength]))[component * PageLength + at] = samples[i];
            }
        }
    }

    public float[] Read(Component component, long start, int length)
    {
        var samples = new float[length];
        for (int done = 0; done < length;)
        {
            (long page, int at) = Locate(start + done);
            int count = Math.Min(length - done, PageLength - at);
            pages.GetValueOrDefault(page)?.AsSpan((int)component * PageLength + at, count).CopyTo(samples.AsSpan(done));
            done += count;
        }

        return samples;
    }

    private static (long Page, int At) Locate(long index)
    {
        long page = (long)Math.Floor((double)index / PageLength);
        return (page, (int)(index - page * PageLength));
    }

    private static Biquad[] Filter(float first)
    {
        Biquad[] sections = [.. Qualities.Select(q => Biquad.HighPass(2, SampleRing.RateHz, q)), .. Qualities.Select(q => Biquad.LowPass(8, SampleRing.RateHz, q))];
        sections[0].Settle(first);
        return sections;
    }
}
