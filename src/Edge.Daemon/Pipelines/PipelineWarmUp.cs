using Edge.Acquisition.Simulation;
using Edge.Acquisition.Streams;
using Edge.Daemon.Messages;
using Edge.Inference.Messages;
using Edge.Inference.Picking;
using Edge.Inference.StaLta;
using Edge.Inference.Stations;
using Microsoft.Extensions.Logging.Abstractions;

namespace Edge.Daemon.Pipelines;

/// <summary>
/// Plays an earthquake through a scratch pipeline that nobody hears. The code for triggers and warnings may
/// otherwise first run, and so be compiled, months after start-up and at the worst moment.
/// </summary>
internal sealed class PipelineWarmUp : IMessageSink
{
    public static void Run(ISecondLook secondLook)
    {
        const double PArrivalS = 12, DurationS = 18;
        var sinks = new MessageFanOut([new PipelineWarmUp()], TimeProvider.System, NullLogger.Instance);
        using var pipeline = new Pipeline(new StaLtaEngine(), sinks, new PipelineOptions { SecondLook = secondLook });
        var station = new SimulatedStation(new StationId("XX", "WARM"), new Scenario(1, new Earthquake(PArrivalS)), default);
        for (double t = 0; t < DurationS; t += SimulatedStation.PacketS)
        {
            station.Send(pipeline);
            pipeline.Process();
        }
    }

    public void Publish(StationMessage message) => MessageJson.Serialize(message, DataOrigin.Simulation);

    public void Notice(StationId station, string text)
    {
    }
}
