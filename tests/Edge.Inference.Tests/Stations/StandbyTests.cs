using Edge.Acquisition.Simulation;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Forecasting;
using Edge.Inference.Messages;
using Edge.Inference.StaLta;
using Edge.Inference.Stations;

namespace Edge.Inference.Tests.Stations;

/// <summary>When the sensor that stands by may raise the alarm. Both are accelerometers here, and <c>HG</c> leads.</summary>
public sealed class StandbyTests : IDisposable
{
    private const int PS = 20;

    private static readonly Waveform Quake = PipelineRig.Ground(35, new Earthquake(PS, 7, 8)), Quiet = PipelineRig.Ground(35);

    private readonly PipelineRig rig = new(
        new PipelineOptions { Gains = (_, _) => new Gain(SimulatedStation.CountsPerMS2, MotionKind.Acceleration), AlarmModel = () => new PlainShakingModel("test") },
        new StaLtaEngine());

    private WarningMessage Alarm => rig.Messages.OfType<WarningMessage>().FirstOrDefault(warning => warning.Alarm);

    public void Dispose() => rig.Dispose();

    [Fact]
    public void It_does_not_overrule_a_lead_whose_data_are_whole()
    {
        Play(Quiet, isLost: _ => false);

        Assert.Null(Alarm);
        Assert.Equal("HG", rig.Pipeline.Find(PipelineRig.Site).WarningSensor.Code);
    }

    [Fact]
    public void It_alarms_as_soon_as_the_lead_is_one_packet_overdue()
    {
        Play(Quake, isLost: second => second > PS);

        // The plain rule needs until the packet that ends 2 s after P, which the lead never sends.
        Assert.Equal(PS + 3, Alarm.Header.DataTime.SecondsSince(PipelineRig.Start), 0.02);
    }

    [Fact]
    public void It_alarms_when_a_gap_may_have_hidden_the_earthquake_from_the_lead()
    {
        Play(Quiet, isLost: second => second == PS - 3);

        Assert.InRange(Alarm.Header.DataTime.SecondsSince(PipelineRig.Start), PS + 1, PS + 3);
    }

    [Fact]
    public void Its_noise_is_known()
    {
        Play(Quiet, isLost: _ => false, seconds: PS - 1);

        Station station = rig.Pipeline.Find(PipelineRig.Site);
        Assert.Equal(station.NoiseOf(station.Sensors[0]).Value.RmsGal, station.NoiseOf(station.Sensors[1]).Value.RmsGal, 1e-6);
    }

    /// <summary>In packets of a second. The standby always has the earthquake.</summary>
    private void Play(Waveform lead, Func<int, bool> isLost, int seconds = 30)
    {
        for (int second = 0; second < seconds; second++)
        {
            if (!isLost(second))
                rig.Send(lead, 100 * second, 100, sensor: "HG");

            rig.Send(Quake, 100 * second, 100, sensor: "HN");
            rig.Pipeline.Process();
        }
    }
}
