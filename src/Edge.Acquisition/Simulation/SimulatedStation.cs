using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;

namespace Edge.Acquisition.Simulation;

/// <summary>A 24-bit, ±2 g accelerometer on simulated ground. Its packets hold 0.1 s and carry their gain.</summary>
internal sealed class SimulatedStation(StationId station, Scenario scenario, Timestamp start)
{
    public const double CountsPerMS2 = 400_000;
    public const double PacketS = (double)SampleRing.FrameLength / SampleRing.RateHz;

    private const double FullScale = (1 << 23) - 1;

    private readonly ChannelId[] channels = [new(station, "HNZ"), new(station, "HNN"), new(station, "HNE")];
    private readonly GroundSimulator ground = new(scenario);
    private readonly Waveform block = Waveform.Silence(SampleRing.FrameLength);
    private long sent;

    /// <summary>Delivers the next packet of each of the three channels.</summary>
    public void Send(IPacketSink sink)
    {
        if (sent == 0)
        {
            Array.ForEach(channels, sink.Expect);
        }

        ground.Fill(block);
        var time = new Timestamp(start.UnixNanoseconds + sent++ * (long)(PacketS * Timestamp.NanosecondsPerSecond));
        Span<double> counts = stackalloc double[SampleRing.FrameLength];
        for (int c = 0; c < channels.Length; c++)
        {
            float[] acceleration = block[c];
            for (int i = 0; i < counts.Length; i++)
            {
                counts[i] = Math.Clamp(Math.Round(acceleration[i] * CountsPerMS2), -FullScale, FullScale);
            }

            sink.Accept(new Packet(channels[c], time, SampleRing.RateHz, counts) { Gain = new Gain(CountsPerMS2, MotionKind.Acceleration) });
        }
    }
}
