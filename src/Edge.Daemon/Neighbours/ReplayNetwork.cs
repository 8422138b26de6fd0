using Edge.Acquisition.Streams;
using Edge.Inference.Earthquakes;
using Edge.Inference.Messages;
using Edge.Inference.Neighbours;
using Edge.Inference.Stations;

namespace Edge.Daemon.Neighbours;

/// <summary>Neighbours in a replay, whose only clock is the data's and whose links take no time.</summary>
internal sealed class ReplayNetwork : IStationStates
{
    private readonly NeighbourSettings settings;
    private readonly NeighbourNetwork network;
    private readonly Associator associator;
    private readonly Pipeline pipeline;
    private readonly PipelineOptions options;
    private readonly double packetS;
    private Timestamp now;
    private double nextTickS = double.NegativeInfinity;

    public ReplayNetwork(NeighbourSettings settings, Pipeline pipeline, PipelineOptions options, double packetS, Action<StationMessage> publish)
    {
        this.settings = settings;
        this.pipeline = pipeline;
        this.options = options;
        this.packetS = packetS;
        associator = new Associator(IsLive, publish);
        network = new NeighbourNetwork(settings, this, message =>
        {
            publish(message);
            associator.Hear(message, now.UnixSeconds);
        });
    }

    public void Add(StationId station, Coordinates? place)
    {
        network.Add(station, place);
        if (place is not null || settings.RadiusKm is null)
        {
            associator.Add(station, place);
        }
    }

    /// <summary>Whether a station can have no neighbours, for want of coordinates. Ask once all have been added.</summary>
    public bool LacksPlace(StationId station) => network.StandingOf(station, 0).LacksPlace;

    /// <summary>Call before each packet, with the time of its last sample.</summary>
    public void AdvanceTo(Timestamp time)
    {
        bool wasDue = now.UnixSeconds >= nextTickS;
        if (time > now && wasDue)
        {
            // Only once every packet of the last instant is in: a neighbour whose turn is yet to come is not silent.
            network.Tick(now.UnixSeconds);
            associator.Tick(now.UnixSeconds);
            nextTickS = now.UnixSeconds + NeighbourNetwork.TickS / 2;
        }

        now = Timestamp.Max(now, time);
    }

    public void Publish(StationMessage message) => network.Publish(message, now.UnixSeconds);

    public void Complete() => associator.Complete();

    public bool IsArmed(StationId station) => pipeline.Find(station) is { Coverage.State: CoverageState.Watching } && TrafficOf(station).SilentS <= packetS + Ballot.PatienceS;

    public bool IsLive(StationId station) => false;

    public double AgeS(StationMessage message) => 0;

    public (double SilentS, double PacketS) TrafficOf(StationId station) =>
        (pipeline.Find(station) is { } found ? now.UnixSeconds - found.DataTime.UnixSeconds : double.PositiveInfinity, packetS);

    public Timestamp TimeAt(StationId station) => now;

    public double AlarmPgvCmS(StationId station) => options.StationSettings(station).Warning.AlarmPgvCmS;
}
