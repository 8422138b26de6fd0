using System.Numerics.Tensors;
using Edge.Acquisition.Streams;
using MathNet.Numerics.Statistics;

namespace Edge.Trainer.Matching;

/// <summary>A moment at which the recordings repeat a template.</summary>
/// <param name="Index">The sample of its first arrival.</param>
/// <param name="Correlation">The mean over the channels.</param>
/// <param name="Mads">The correlation in median absolute deviations of the day's.</param>
internal sealed record Match(Template Template, long Index, float Correlation, float Mads, int Stations)
{
    // The daemon's onset may be a little off, and a repeat need not be in just the same place.
    private const double ToleranceS = 1.5;

    // At a station that the template does not cover, the arrival may be this long after the first.
    private const double LongestTravelS = 20;

    public Timestamp Time => BandTrace.TimeAt(Index);

    /// <summary>Whether an arrival at a station is this earthquake's.</summary>
    public bool Explains(Archive.Reading detection)
    {
        double afterS = detection.Time.SecondsSince(Time);
        double[] expected = [.. Template.Channels.Where(channel => detection.IsAt(channel.Station)).Select(channel => (double)(channel.Lag + Template.Lead) / BandTrace.RateHz)];
        return expected.Length > 0 ? expected.Any(arrivalS => Math.Abs(afterS - arrivalS) <= ToleranceS) : afterS is >= -ToleranceS and <= LongestTravelS;
    }
}

/// <summary>The network matched filter with which Zhu and others checked CPIC's extra detections.</summary>
internal sealed record MatchedFilter(int LeastStations = 3, float ThresholdMads = 9)
{
    private const int Minute = 60 * BandTrace.RateHz;

    /// <summary>Every repeat, in order of time. Where several templates match within their own length, the best stands for all.</summary>
    public List<Match> Scan(IReadOnlyList<Template> templates, IEnumerable<BandTrace> traces)
    {
        var days = traces.SelectMany(trace => trace.Minutes).GroupBy(minute => Math.Floor((double)minute / BandTrace.DayLength))
            .Select(day => (Start: day.Min(), Length: (int)(day.Max() + Minute - day.Min()))).ToList();
        List<Match> best = [];
        var taken = new SortedSet<long>();
        foreach (Match match in templates.AsParallel().AsOrdered().SelectMany(template => days.SelectMany(day => Scan(template, day.Start, day.Length))).ToList()
            .OrderByDescending(match => match.Correlation))
        {
            if (taken.GetViewBetween(match.Index - Template.Length, match.Index + Template.Length).Count == 0)
            {
                taken.Add(match.Index);
                best.Add(match);
            }
        }

        return [.. best.OrderBy(match => match.Index)];
    }

    // Adds the channel's correlation coefficient at each lag that has data, and counts it there.
    private static void Correlate(TemplateChannel channel, long start, float[] sums, int[] counts, bool[] heard)
    {
        float[] data = channel.Trace.Read(channel.Component, start + channel.Lag, sums.Length + Template.Length);
        for (int i = 0; i < sums.Length; i++)
        {
            ReadOnlySpan<float> window = data.AsSpan(i, Template.Length);
            if (window[0] != 0 && window[^1] != 0 && TensorPrimitives.Norm(window) is > 0 and var norm)
            {
                sums[i] += TensorPrimitives.Dot(window, channel.Shape) / norm;
                counts[i]++;
                heard[i] = true;
            }
        }
    }

    private IEnumerable<Match> Scan(Template template, long start, int length)
    {
        (float[] stack, int[] channels, int[] stations) = (new float[length], new int[length], new int[length]);
        foreach (var station in template.Channels.GroupBy(channel => channel.Station))
        {
            var heard = new bool[length];
            station.ToList().ForEach(channel => Correlate(channel, start, stack, channels, heard));
            for (int i = 0; i < length; i++)
            {
                stations[i] += heard[i] ? 1 : 0;
            }
        }

        // Over the root of the count, the stack of noise has one spread however many channels are recording.
        float Scaled(int i) => stations[i] >= LeastStations ? stack[i] / MathF.Sqrt(channels[i]) : float.NaN;
        float[] scaled = [.. Enumerable.Range(0, length).Select(Scaled).Where(float.IsFinite)];
        float median = ArrayStatistics.MedianInplace(scaled), deviation = ArrayStatistics.MedianInplace(Array.ConvertAll(scaled, value => Math.Abs(value - median)));
        return Enumerable.Range(0, length).Where(i => Scaled(i) - median > ThresholdMads * deviation)
            .Select(i => new Match(template, start + i, stack[i] / channels[i], (Scaled(i) - median) / deviation, stations[i]));
    }
}
