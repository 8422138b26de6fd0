using Edge.Acquisition.Simulation;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Forecasting;
using Edge.Inference.Messages;
using Edge.Inference.StaLta;
using Edge.Inference.Stations;

namespace Edge.Inference.Tests.Stations;

/// <summary>When the sensor that stands by may raise the alarm. The accelerometer <c>HG</c> leads.</summary>
public sealed class StandbyTests : IDisposable
{
    private const int PS = 20;

    private static readonly Waveform Quake = PipelineRig.Ground(35, new Earthquake(PS, 7, 8)), Quiet = PipelineRig.Ground(35);

    private readonly PipelineRig rig = new(
        new PipelineOptions { Gains = (channel, _) => new Gain(SimulatedStation.CountsPerMS2, channel.Motion.Value), AlarmModel = () => new PlainShakingModel("test") },
        new StaLtaEngine());

    private WarningMessage Alarm => rig.Messages.OfType<WarningMessage>().FirstOrDefault(warning => warning.Alarm);

    public void Dispose() => rig.Dispose();

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void It_does_not_overrule_a_lead_that_has_seen_the_motion_though_with_a_packet_lost(int lost)
    {
        Play(Quiet, isLost: atS => atS >= PS && atS < PS + lost * 0.25, packet: 25);

        Assert.Null(Alarm);
        Assert.Equal("HG", rig.Pipeline.Find(PipelineRig.Site).WarningSensor.Code);
    }

    [Fact]
    public void It_alarms_as_soon_as_the_lead_is_one_packet_overdue()
    {
        Play(Quake, isLost: atS => atS > PS);

        // The plain rule needs until the packet that ends 2 s after P, which the lead never sends.
        Assert.Equal(PS + 3, Alarm.Header.DataTime.SecondsSince(PipelineRig.Start), 0.02);
    }

    [Fact]
    public void It_alarms_when_a_gap_may_have_hidden_the_earthquake_from_the_lead()
    {
        Play(Quiet, isLost: atS => atS is >= PS and < PS + 1.25, packet: 25);

        Assert.InRange(Alarm.Header.DataTime.SecondsSince(PipelineRig.Start), PS + 1, PS + 3);
    }

    [Fact]
    public void A_geophone_that_has_taken_over_leaves_the_measuring_to_the_accelerometer()
    {
        Play(Quake, isLost: atS => atS is >= PS and < PS + 1.5, packet: 25, standby: "EH");

        Assert.NotNull(Alarm);
        Assert.Equal("HG", rig.Pipeline.Find(PipelineRig.Site).WarningSensor.Code);
    }

    [Fact]
    public void Its_noise_is_known()
    {
        Play(Quiet, isLost: _ => false, seconds: PS - 1);

        Station station = rig.Pipeline.Find(PipelineRig.Site);
        Assert.Equal(station.NoiseOf(station.Sensors[0]).Value.RmsGal, station.NoiseOf(station.Sensors[1]).Value.RmsGal, 1e-6);
    }

    /// <summary>The standby always has the earthquake.</summary>
    private void Play(Waveform lead, Func<double, bool> isLost, int seconds = 30, int packet = 100, string standby = "HN")
    {
        for (int at = 0; at < 100 * seconds; at += packet)
        {
            if (!isLost(at / 100.0))
                rig.Send(lead, at, packet, sensor: "HG");

            rig.Send(Quake, at, packet, sensor: standby);
            rig.Pipeline.Process();
        }
    }
}
