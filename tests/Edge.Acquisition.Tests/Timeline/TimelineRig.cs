using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;

namespace Edge.Acquisition.Tests.Timeline;

internal readonly record struct Row(Timestamp Time, float Z, float N, float E, SampleFlaws Flaws);

/// <summary>A timeline with known signals going in, and all that comes out.</summary>
internal sealed class TimelineRig : IMotionSink, IPacketSink
{
    public static readonly Timestamp T0 = Timestamp.Parse("2024-03-01T12:00:00Z");
    public static readonly ChannelId Z = new(new StationId("XX", "RIG"), "HNZ"), N = new(Z.Station, "HNN"), E = new(Z.Station, "HNE");

    public TimelineRig(params ChannelId[] announced)
    {
        Timeline = new SensorTimeline(TimelineSettings.Default, this);
        Array.ForEach(announced, Expect);
    }

    public SensorTimeline Timeline { get; }

    public TimelineCounters Counters => Timeline.Counters;

    public List<Row> Rows { get; } = [];

    /// <summary>The index of the first row of each stream.</summary>
    public List<int> Starts { get; } = [];

    /// <summary>Whole counts that never repeat from one sample to the next, on an offset like gravity's.</summary>
    public static double Counts(ChannelId channel, long i) => 3_580_000 + (i * i * 37 + i * 101 + (int)channel.Component * 13) % 499 * 2 + i % 2;

    public static double[] Samples(ChannelId channel, int from, int count) => [.. Enumerable.Range(from, count).Select(i => Counts(channel, i))];

    /// <summary>Sends the samples from one index up to another, the channels taking turns.</summary>
    public void Send(ChannelId[] channels, int from, int to, double shiftSeconds = 0, double rateHz = 100, int size = 10, Func<int, double> value = null)
    {
        for (int at = from; at < to; at += size)
        {
            foreach (ChannelId channel in channels)
            {
                double[] samples = [.. Enumerable.Range(at, Math.Min(size, to - at)).Select(value ?? (i => Counts(channel, i)))];
                Accept(new Packet(channel, T0.AddSeconds(at / rateHz + shiftSeconds), rateHz, samples));
            }
        }
    }

    public int[] RowsWith(SampleFlaws flaw) => [.. Enumerable.Range(0, Rows.Count).Where(i => Rows[i].Flaws.HasFlag(flaw))];

    public void Accept(in Packet packet) => Timeline.Accept(packet);

    public void Expect(ChannelId channel) => Timeline.Expect(channel.Component);

    public void Restart() => Starts.Add(Rows.Count);

    public void Append(in MotionBlock block)
    {
        for (int i = 0; i < block.Length; i++)
        {
            Rows.Add(new Row(block.Start.AddSeconds(i / 100.0), block.Z[i], block.N[i], block.E[i], block.Flaws[i]));
        }
    }
}
