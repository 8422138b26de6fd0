using Edge.Acquisition.Simulation;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;

namespace Edge.Daemon.Tests.Fleet;

/// <summary>Noise in counts, 0.1 s at a time, with a clear earthquake whenever a test wants one.</summary>
internal sealed class Ground
{
    public const int Frame = SampleRing.FrameLength;

    private const double LeadS = 1;

    private static readonly Waveform Quake = GroundSimulator.Generate(new Scenario(2, new Earthquake(LeadS, Magnitude: 4.5, DistanceKm: 15)) { NoiseMS2 = 0 }, 60);

    private readonly GroundSimulator noise = new(new Scenario(1));
    private readonly Waveform block = Waveform.Silence(Frame);
    private long quakeBegan = long.MinValue / 2;

    public static Timestamp Origin { get; } = Timestamp.Parse("2025-01-01T00:00:00Z");

    public long Samples { get; private set; }

    public Timestamp Now => Origin.AddSeconds((double)Samples / SampleRing.RateHz);

    /// <returns>The time of its P.</returns>
    public Timestamp QuakeInOneSecond()
    {
        quakeBegan = Samples;
        return Now.AddSeconds(LeadS);
    }

    public double[][] Next()
    {
        noise.Fill(block);
        long at = Samples - quakeBegan;
        Samples += Frame;
        return [.. Enumerable.Range(0, 3).Select(c => block[c].Select((value, i) =>
            Math.Round(SimulatedStation.CountsPerMS2 * (value + (at < Quake.Length ? Quake[c][at + i] : 0)))).ToArray())];
    }
}
