using Edge.Acquisition.Streams;
using Edge.Inference.Messages;
using Edge.Inference.Neighbours;

namespace Edge.Inference.Tests.Neighbours;

/// <summary>Stations along a line, whose messages and states a test dictates.</summary>
internal sealed class NetworkRig : IStationStates
{
    private static readonly Timestamp Start = Timestamp.Parse("2024-01-01T00:00:00Z");
    private static readonly Coordinates Zero = new(24, 121);

    private readonly Dictionary<string, string> events = [];
    private int tick, sent;

    public NetworkRig(NeighbourSettings settings, params (string Name, double? Km)[] stations)
    {
        Network = new NeighbourNetwork(settings, this, Said.Add);
        Array.ForEach(stations, station => Network.Add(Id(station.Name), station.Km is { } km ? At(km) : null));
    }

    public NeighbourNetwork Network { get; }

    public List<StationMessage> Said { get; } = [];

    public HashSet<string> Unarmed { get; } = [];

    public HashSet<string> Simulated { get; } = [];

    public HashSet<string> Backlogged { get; } = [];

    public Dictionary<string, double> SilentSinceS { get; } = [];

    public Dictionary<string, double> ClockErrorS { get; } = [];

    public Dictionary<string, double> Levels { get; } = [];

    /// <summary>The age of the samples behind each message.</summary>
    public double DelayS { get; init; }

    public double NowS => tick / 10.0;

    public static StationId Id(string name) => new("XX", name);

    public static Coordinates At(double km) => Zero.Moved(km, 0);

    public static double SecondsOf(StationMessage message) => message.Header.DataTime.SecondsSince(Start);

    public WarningMessage[] Warnings(string name) => [.. Said.OfType<WarningMessage>().Where(warning => warning.Header.Station == Id(name))];

    public WarningMessage[] Alarms(string name) => Array.FindAll(Warnings(name), warning => warning.Alarm);

    public void Wait(double seconds, Action everyTick = null)
    {
        for (int last = tick + (int)Math.Round(seconds * 10); tick < last;)
        {
            tick++;
            everyTick?.Invoke();
            Network.Tick(NowS);
        }
    }

    public void Trigger(string name)
    {
        events[name] = StationReporter.EventIdOf(Id(name), TimeAt(Id(name)));
        Send(new TriggerMessage(Header(name), "HNZ", TimeAt(Id(name)), 0.9f, "test"));
    }

    public void Warn(string name, double pgvCmS, Func<WarningMessage, WarningMessage> change = null)
    {
        events.TryAdd(name, StationReporter.EventIdOf(Id(name), TimeAt(Id(name))));
        var warning = new WarningMessage(Header(name), pgvCmS >= AlarmPgvCmS(Id(name)), WarningBasis.PWave, pgvCmS, 5, 0.3, 1, 1, 1, null, null);
        Send(change?.Invoke(warning) ?? warning);
    }

    /// <summary>Reports the shaking of a station's latest event.</summary>
    public void Measure(string name, double pgvCmS, bool final, bool suspect = false) =>
        Send(new ShakingMessage(Header(name), 1, 1, 1, 1, pgvCmS, 1, 1, 1, 1, 1, Clipped: false, final, suspect));

    /// <summary>A trigger, and at once its warning.</summary>
    public void Feel(string name, double pgvCmS)
    {
        Trigger(name);
        Warn(name, pgvCmS);
    }

    /// <summary>Repeats a warning each second, as a station does while its alarm is up.</summary>
    public void Sustain(string name, double pgvCmS, int seconds, Action everyTick = null)
    {
        for (int i = 0; i < seconds; i++)
        {
            Wait(1, everyTick);
            Warn(name, pgvCmS);
        }
    }

    public void Present(string name, double km, params string[] hears) => Network.Hear(new Presence(Id(name), At(km), !Unarmed.Contains(name), [.. hears.Select(Id)], 5), NowS);

    public bool IsArmed(StationId station) => !Unarmed.Contains(station.Station);

    public bool IsLive(StationId station) => !Simulated.Contains(station.Station);

    public double AgeS(StationMessage message) => Backlogged.Contains(message.Header.Station.Station) ? 45 : DelayS;

    public (double SilentS, double PacketS) TrafficOf(StationId station) => (NowS - SilentSinceS.GetValueOrDefault(station.Station, NowS), 0.1);

    public Timestamp TimeAt(StationId station) => Start.AddSeconds(NowS + ClockErrorS.GetValueOrDefault(station.Station));

    public double AlarmPgvCmS(StationId station) => Levels.GetValueOrDefault(station.Station, 3.4);

    private MessageHeader Header(string name) => new(Id(name), $"{events[name]}-{++sent}", events[name], TimeAt(Id(name)));

    private void Send(StationMessage message)
    {
        if (Network.IsLocal(message.Header.Station))
            Network.Publish(message, NowS);
        else
            Network.Hear(message, DelayS, NowS);
    }
}
