using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;

namespace Edge.Daemon.Fleet.Simulation;

/// <summary>Gives every simulated device a packet of noise each 0.1 s, from a thread of its own, until disposal.</summary>
internal sealed class NoiseFeed : IAsyncDisposable
{
    private const int Frame = SampleRing.FrameLength;
    private const int NoiseFrames = 6007;

    private readonly Task feeding;
    private volatile bool stopping;

    public NoiseFeed(IReadOnlyList<SimulatedDevice> devices, TimeProvider time) =>
        feeding = Task.Factory.StartNew(() => Feed(devices, time), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>The furthest that feeding fell behind the clock: a measure of how far this computer was overloaded.</summary>
    public double MaxLagS { get; private set; }

    public async ValueTask DisposeAsync()
    {
        stopping = true;
        await feeding;
    }

    private void Feed(IReadOnlyList<SimulatedDevice> devices, TimeProvider time)
    {
        var random = new Random(1);
        double[] noise = [.. Enumerable.Range(0, 3 * Frame * NoiseFrames).Select(_ => 100 * (random.NextDouble() + random.NextDouble() + random.NextDouble()))];
        (Timestamp origin, long began) = (Timestamp.From(time.GetUtcNow()), time.GetTimestamp());
        for (long frame = 0; !stopping; frame++)
        {
            double lagS = time.GetElapsedTime(began).TotalSeconds - (double)frame * Frame / SampleRing.RateHz;
            MaxLagS = Math.Max(MaxLagS, lagS);
            Thread.Sleep(TimeSpan.FromSeconds(Math.Max(0, -lagS)));
            for (int i = 0; i < devices.Count; i++)
            {
                ReadOnlySpan<double> samples = noise.AsSpan((int)((frame + 97L * i) % NoiseFrames) * 3 * Frame, 3 * Frame);
                devices[i].Feed(origin, samples[..Frame], samples[Frame..^Frame], samples[^Frame..]);
            }
        }
    }
}
