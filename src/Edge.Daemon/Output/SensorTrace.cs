using System.Runtime.InteropServices;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.GroundMotion;
using Edge.Inference.Stations;

namespace Edge.Daemon.Output;

/// <summary>
/// The extremes of a sensor's components and of its P probability, in bins that double in width whenever there are too
/// many. A record of any length thus plots in the same memory, and keeps every peak.
/// </summary>
internal sealed class SensorTrace(Sensor sensor)
{
    public const int ProbabilityLane = 3;

    private const int MaxBins = 1 << 14;

    private readonly List<Extremes>[] lanes = [[], [], [], []];
    private long samplesPerBin = 1;

    public StationId Station { get; } = sensor.Station.Id;

    public IReadOnlyList<ChannelId?> Channels { get; } = sensor.Channels;

    public Timestamp Start { get; } = sensor.Ring.TimeAt(sensor.Position - SampleRing.FrameLength);

    public SensorGain? Gain { get; private set; }

    public double BinS => (double)samplesPerBin / SampleRing.RateHz;

    /// <summary>Z, N, E and the probability. A bin without data is empty.</summary>
    public IReadOnlyList<Extremes> this[int lane] => lanes[lane];

    /// <summary>Takes the frame that the sensor has just finished.</summary>
    public void Observe()
    {
        long first = sensor.Position - SampleRing.FrameLength;
        long offset = (long)Math.Round(sensor.Ring.TimeAt(first).SecondsSince(Start) * SampleRing.RateHz);
        if (offset < 0)
        {
            return;
        }

        while ((offset + SampleRing.FrameLength) / samplesPerBin >= MaxBins)
        {
            Coarsen();
        }

        Gain = sensor.Station.WarningSensor == sensor ? sensor.Station.WarningGain : Gain;
        Span<float> frame = stackalloc float[SampleRing.FrameLength];
        for (int lane = 0; lane < ProbabilityLane; lane++)
        {
            sensor.Ring.Read((Component)lane, first, frame);
            Add(lanes[lane], offset, frame);
        }

        frame.Fill(sensor.ProbabilityAt(sensor.Position));
        Add(lanes[ProbabilityLane], offset, frame);
    }

    private void Add(List<Extremes> bins, long offset, ReadOnlySpan<float> samples)
    {
        foreach (float sample in samples)
        {
            int index = (int)(offset++ / samplesPerBin);
            while (bins.Count <= index)
            {
                bins.Add(Extremes.Empty);
            }

            ref Extremes bin = ref CollectionsMarshal.AsSpan(bins)[index];
            bin = bin.With(new Extremes(sample, sample));
        }
    }

    private void Coarsen()
    {
        samplesPerBin *= 2;
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            lanes[lane] = [.. lanes[lane].Chunk(2).Select(pair => pair[0].With(pair[^1]))];
        }
    }

    internal readonly record struct Extremes(float Min, float Max)
    {
        public static Extremes Empty => new(float.PositiveInfinity, float.NegativeInfinity);

        public bool IsEmpty => Min > Max;

        public Extremes With(Extremes other) => new(Math.Min(Min, other.Min), Math.Max(Max, other.Max));
    }
}
