using Edge.Acquisition.Simulation;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Microsoft.Extensions.Time.Testing;

namespace Edge.Acquisition.Tests.Simulation;

public sealed class GroundSimulatorTests
{
    private static readonly Earthquake Quake = new(PArrivalS: 5);

    [Fact]
    public void Samples_depend_on_the_seed_and_not_on_the_size_of_blocks()
    {
        var simulator = new GroundSimulator(new Scenario(3, Quake));
        Waveform head = Waveform.Silence(777), tail = Waveform.Silence(1223);
        simulator.Fill(head);
        simulator.Fill(tail);

        Assert.Equal(GroundSimulator.Generate(new Scenario(3, Quake), 20).E, head.E.Concat(tail.E));
        Assert.NotEqual(GroundSimulator.Generate(new Scenario(4, Quake), 20).E, head.E.Concat(tail.E));
    }

    [Fact]
    public void Nothing_precedes_P_which_is_mostly_vertical_while_S_is_larger_and_mostly_horizontal()
    {
        Waveform motion = GroundSimulator.Generate(new Scenario(1, Quake) { NoiseMS2 = 0 }, 30);
        int s = (int)(Quake.SArrivalS * 100);

        Assert.Equal(500, Array.FindIndex(motion.Z, value => value != 0));
        Assert.True(Rms(motion.Z[500..s]) > 1.5 * Rms(motion.N[500..s]));
        Assert.True(Rms(motion.N[s..(s + 500)]) > Math.Max(Rms(motion.Z[s..(s + 500)]), 3 * Rms(motion.N[500..s])));
    }

    // The bounds are wide: real records at one magnitude and distance scatter by a factor of two.
    [Theory]
    [InlineData(4.0, 30, 0.7, 10)]
    [InlineData(5.5, 20, 20, 150)]
    [InlineData(7.0, 20, 150, 600)]
    [InlineData(7.0, 150, 5, 50)]
    public void Peak_acceleration_is_plausible(double magnitude, double distanceKm, double minGal, double maxGal)
    {
        Waveform motion = GroundSimulator.Generate(new Scenario(1, new Earthquake(1, magnitude, distanceKm)), 60);

        Assert.InRange(100 * motion.N.Max(Math.Abs), minGal, maxGal);
    }

    [Fact]
    public void Noise_has_the_level_asked_for_and_a_repeat_comes_on_time()
    {
        Waveform motion = GroundSimulator.Generate(new Scenario(1, new Earthquake(20, 4, 20)) { NoiseMS2 = 1e-4, RepeatS = 100 }, 125);

        Assert.InRange(Rms(motion.Z[..2000]), 0.9e-4, 1.1e-4);
        Assert.InRange(Array.FindIndex(motion.Z, 10_000, value => Math.Abs(value) > 6e-4), 12_000, 12_010);
    }

    [Fact]
    public async Task The_source_never_delivers_a_sample_before_its_time()
    {
        var time = new FakeTimeProvider();
        var sink = new LatenessSink(time);
        Task running = new SimulatedSource([new StationId("XX", "A")], new Scenario(1), time) { HeadStartS = 1, DurationS = 2 }.RunAsync(sink, default);
        Assert.Equal(30, sink.LatenessS.Count);

        await Eventually.TrueAsync(() =>
        {
            time.Advance(TimeSpan.FromSeconds(0.1));
            return running.IsCompleted;
        });

        Assert.Equal(60, sink.LatenessS.Count);
        Assert.All(sink.LatenessS, lateness => Assert.True(lateness >= 0));
    }

    private static double Rms(float[] samples) => Math.Sqrt(samples.Average(value => (double)value * value));

    private sealed class LatenessSink(TimeProvider time) : IPacketSink
    {
        public List<double> LatenessS { get; } = [];

        public void Accept(in Packet packet) => LatenessS.Add(Timestamp.From(time.GetUtcNow()).SecondsSince(packet.End));

        public void Expect(ChannelId channel)
        {
        }
    }
}
