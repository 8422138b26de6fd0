using Edge.Acquisition.Streams;
using Edge.Inference.Detection;
using Edge.Inference.Messages;

namespace Edge.Inference.Stations;

/// <summary>
/// Packets in, messages out, for any number of stations on one thread. <see cref="Accept"/> files samples in their
/// sensor's ring; <see cref="Process"/> then runs every whole frame. Frames are counted from the start of each stream,
/// so neither the size of packets nor the moment of processing changes an onset.
/// </summary>
internal sealed class Pipeline : IPacketSink, IDisposable
{
    private const int MaxIgnoredChannels = 100_000;

    private readonly Dictionary<ChannelId, Route> routes = [];
    private readonly Dictionary<StationId, Station> stations = [];
    private readonly IMessageSink sink;
    private readonly PipelineOptions options;
    private readonly FrameScheduler scheduler;
    private Func<StationId, StationSettings, StationSettings> adjust = (_, settings) => settings;
    private int ignoredChannels;
    private bool saidFull;

    /// <summary>Takes over <paramref name="engine"/>.</summary>
    public Pipeline(IDetectorEngine engine, IMessageSink sink, PipelineOptions? options = null)
    {
        this.sink = sink;
        this.options = options ?? new PipelineOptions();
        scheduler = new FrameScheduler(engine, this.options.Fallback, stations.Values.SelectMany(station => station.Sensors));
    }

    public IDetectorEngine Engine => scheduler.Engine;

    /// <summary>The model that is on its way in, if any.</summary>
    public Candidate? Candidate => scheduler.Candidate;

    /// <summary>Why <see cref="Engine"/> is the fallback; null if it is not.</summary>
    public Exception? Failure => scheduler.Failure;

    public IReadOnlyCollection<Station> Stations => stations.Values;

    /// <summary>Frames of 0.1 s processed, over all sensors.</summary>
    public long Frames => scheduler.Frames;

    /// <summary>Triggers of the present stations.</summary>
    public long Triggers => stations.Values.Sum(station => station.Triggers);

    /// <summary>Packets that were not ground motion, or whose station or sensor was one too many.</summary>
    public long IgnoredPackets { get; private set; }

    public Station? Find(StationId station) => stations.GetValueOrDefault(station);

    public void Expect(ChannelId channel) => RouteOf(channel).Sensor?.Expect(channel);

    public void Accept(in Packet packet)
    {
        Route route = RouteOf(packet.Channel);
        if (route.Sensor is null)
        {
            IgnoredPackets++;
        }
        else if (!packet.Samples.IsEmpty)
        {
            route.Sensor.Accept(route.Component, packet);
        }
    }

    /// <summary>Runs every frame that is whole, and a share of a candidate's catching up.</summary>
    public void Process() => scheduler.Run();

    /// <summary>A station's data have ended: says what is left to say, and forgets it.</summary>
    public void Complete(StationId id)
    {
        if (stations.TryGetValue(id, out Station? station))
        {
            station.Complete();
            stations.Remove(id);
            foreach (ChannelId channel in station.Sensors.SelectMany(sensor => sensor.Routed))
            {
                routes.Remove(channel);
            }
        }
    }

    /// <summary>All data have ended.</summary>
    public void Complete() => stations.Keys.ToList().ForEach(Complete);

    /// <summary>Starts a model in shadow beside the live one, in place of any earlier candidate. Takes over <paramref name="engine"/>.</summary>
    public Candidate Propose(IDetectorEngine engine) => scheduler.Propose(engine);

    /// <summary>Lays a change over the configured settings of present and future stations, in place of any earlier change.</summary>
    public void Adjust(Func<StationId, StationSettings, StationSettings> change)
    {
        adjust = change;
        foreach (Station station in stations.Values)
        {
            station.Change(SettingsOf(station.Id));
        }
    }

    public void Dispose() => scheduler.Dispose();

    private StationSettings SettingsOf(StationId id) => adjust(id, options.StationSettings(id));

    private Route RouteOf(ChannelId channel)
    {
        if (routes.TryGetValue(channel, out Route route))
        {
            return route;
        }

        route = new Route(channel.Component == Component.Other ? null : StationOf(channel.Station)?.SensorOf(channel), channel.Component);
        if (route.Sensor is not null || ignoredChannels++ < MaxIgnoredChannels)
        {
            routes[channel] = route;
        }

        return route;
    }

    private Station? StationOf(StationId id)
    {
        if (stations.TryGetValue(id, out Station? station))
        {
            return station;
        }

        if (stations.Count < options.MaxStations)
        {
            return stations[id] = new Station(new StationReporter(id, sink), SettingsOf(id), options, scheduler);
        }

        if (!saidFull)
        {
            saidFull = true;
            sink.Notice(id, $"refused, as are any more: the limit is {options.MaxStations} stations. Select fewer, or share them among gateways.");
        }

        return null;
    }

    private readonly record struct Route(Sensor? Sensor, Component Component);
}
