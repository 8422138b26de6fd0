using Edge.Acquisition.Simulation;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Messages;
using Edge.Inference.StaLta;
using Edge.Inference.Stations;

namespace Edge.Inference.Tests.Alarms;

/// <summary>Packets that are lost during an earthquake.</summary>
public sealed class GapTests
{
    private const int Size = 25;

    [Theory]
    [InlineData(0.25)]
    [InlineData(1)]
    [InlineData(1.75)]
    public void A_bridged_gap_does_not_make_a_small_earthquake_a_large_one(double lostS)
    {
        var quake = new Earthquake(20, 4, 12);
        Waveform ground = GroundSimulator.Generate(new Scenario(3, quake), 45);
        double wholeCmS = Play(ground, 0, 0).Final.PgvCmS;

        for (double fromS = Math.Ceiling(quake.SArrivalS); fromS < quake.SArrivalS + 3; fromS += 0.25)
        {
            Assert.InRange(Play(ground, fromS, lostS).Final.PgvCmS, 0, 3 * wholeCmS);
        }
    }

    [Theory]
    [InlineData(3)]
    [InlineData(20)]
    public void An_alarm_is_said_to_come_down_though_its_stream_was_broken(double lostS)
    {
        Waveform ground = GroundSimulator.Generate(new Scenario(1, new Earthquake(20, 6, 20)), 150);
        double downS = Play(ground, 0, 0).Warnings.SkipWhile(warning => !warning.Alarm).First(warning => !warning.Alarm).Header.DataTime.UnixSeconds;

        WarningMessage[] warnings = [.. Play(ground, Math.Round(downS - 6), lostS).Warnings];

        Assert.Contains(warnings, warning => warning.Alarm);
        Assert.False(warnings[^1].Alarm);
        Assert.True(double.IsFinite(warnings[^1].PredictedMmi));
        Assert.DoesNotContain(warnings, warning => warning is { Alarm: true, PredictedPgvCmS: 0 });
    }

    [Fact]
    public void A_sensor_knows_its_noise_after_a_gap_in_the_shaking()
    {
        Waveform ground = GroundSimulator.Generate(new Scenario(1, new Earthquake(30)) { NoiseMS2 = 0.001 }, 50);

        Play(ground, 33, 3, pipeline => Assert.InRange(pipeline.Find(new StationId("XX", "GAP")).Coverage.Noise.Value.RmsGal, 0.08, 0.15));
    }

    internal static MonitorRig Play(Waveform ground, double fromS, double lostS, Action<Pipeline> atEnd = null)
    {
        var rig = new MonitorRig();
        using var pipeline = new Pipeline(new StaLtaEngine(), rig, new PipelineOptions { Gains = (_, _) => new Gain(1, MotionKind.Acceleration) });
        ChannelId[] channels = [.. "ZNE".Select(axis => new ChannelId(new StationId("XX", "GAP"), $"HN{axis}"))];
        Array.ForEach(channels, pipeline.Expect);
        for (int at = 0; at + Size <= ground.Length; at += Size)
        {
            for (int axis = 0; axis < 3 && (at < 100 * fromS || at >= 100 * (fromS + lostS)); axis++)
            {
                pipeline.Accept(new Packet(channels[axis], Timestamp.FromUnixSeconds(at / 100.0), 100, Array.ConvertAll(ground[axis][at..(at + Size)], sample => (double)sample)));
            }

            pipeline.Process();
        }

        atEnd?.Invoke(pipeline);
        pipeline.Complete();
        return rig;
    }
}
