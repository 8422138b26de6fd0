using Edge.Acquisition.Streams;
using Edge.Daemon.Messages;
using Edge.Daemon.Mqtt;
using Edge.Inference.Messages;
using Edge.Inference.Neighbours;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Edge.Daemon.Neighbours;

/// <summary>
/// Hears the listed stations through the broker, and tells them that this device's stations are there. While one of them
/// waits for votes it is told so several times a second: silence is how it learns that a link has broken, on either side.
/// </summary>
internal sealed partial class PeerExchange(
    NeighbourConfiguration configuration, NeighbourService service, LiveStations stations, StationOrigins origins, IPeerTransport transport, TimeProvider time, ILogger<PeerExchange> log)
    : IHostedService, IDisposable
{
    private const double UsualIntervalS = 2;

    /// <summary>A gateway with many stations lengthens its interval to stay within this, leaving a fifth for changes.</summary>
    private const int MaxPerSecond = 50;

    /// <summary>A waiting station repeats itself with each packet, and packets can be this long.</summary>
    private const double AnswerForS = 10;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(Ballot.PatienceS / 4);

    private readonly Lock gate = new();
    private readonly Dictionary<StationId, (Presence Presence, double SentS)> told = [];
    private readonly Dictionary<StationId, double> waitingUntilS = [];
    private readonly List<IDisposable> resources = [];
    private double nextRoundS;
    private double askedUntilS;
    private long malformed;

    private double IntervalS => Math.Max(UsualIntervalS, Math.Ceiling(service.MemberCount / (0.8 * MaxPerSecond)));

    public Task StartAsync(CancellationToken cancellationToken)
    {
        service.Use((network, nowS) => network.LoseRemotes(nowS));
        resources.AddRange(configuration.Remote.Select(id => new Peer(id)).Select(peer => transport.Subscribe(peer.Id, message => Hear(peer, message))));
        resources.Add(time.CreateTimer(_ => OnTick(), null, Tick, Tick));
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken)
    {
        Dispose();
        return Task.CompletedTask;
    }

    public void Dispose()
    {
        resources.ForEach(resource => resource.Dispose());
        resources.Clear();
    }

    private void Hear(Peer peer, MqttMessage message)
    {
        // One list can serve all the devices of a site, so it may well name this device's own stations.
        if (service.IsOwn(peer.Id))
        {
            return;
        }

        try
        {
            switch (message.Topic[(message.Topic.LastIndexOf('/') + 1)..])
            {
                case PeerMessage.PresenceType when peer.ReadPresence(message, service.NowS) is { } presence:
                    service.Use((network, nowS) => network.Hear(presence, nowS));
                    break;
                case ("trigger" or "warning" or "shaking") and string type when peer.ReadMotion(message, type, service.NowS) is var (motion, ageS):
                    service.Use((network, nowS) => network.Hear(motion, ageS, nowS));
                    Answer(motion);
                    break;
                case PeerMessage.PresenceType or "trigger" or "warning" when peer.IsOutOfStep:
                    service.Use((network, nowS) => network.Lose(peer.Id, nowS));
                    break;
            }
        }
        catch (FormatException error)
        {
            if (long.IsPow2(++malformed))
            {
                LogMalformed(log, message.Topic, error.Message);
            }
        }
    }

    private void Answer(StationMessage motion)
    {
        if (motion is not WarningMessage { Agreement: { } agreement })
        {
            return;
        }

        lock (gate)
        {
            // Even if it does not wait, a third station may be waiting for our vote to act on its word.
            askedUntilS = service.NowS + AnswerForS;
            if (!agreement.IsWaiting)
            {
                waitingUntilS.Remove(motion.Header.Station);
                return;
            }

            bool isNew = !waitingUntilS.ContainsKey(motion.Header.Station);
            waitingUntilS[motion.Header.Station] = service.NowS + AnswerForS;
            if (isNew)
            {
                TellAsked([motion.Header.Station]);
            }
        }
    }

    private void OnTick()
    {
        lock (gate)
        {
            double nowS = service.NowS;
            if (!transport.IsConnected)
            {
                service.Use((network, _) => network.LoseRemotes(nowS));
                told.Clear();
                return;
            }

            foreach (StationId over in waitingUntilS.Where(pair => pair.Value < nowS).Select(pair => pair.Key))
            {
                waitingUntilS.Remove(over);
            }

            TellAsked(waitingUntilS.Keys);

            // A listener cannot ask, so during an earthquake a small device tells of a change at once.
            if (nowS >= nextRoundS || (nowS < askedUntilS && service.MemberCount <= MaxPerSecond * Tick.TotalSeconds))
            {
                nextRoundS = nowS + 1 - Tick.TotalSeconds / 2;
                TellDue(nowS);
            }
        }
    }

    private void TellAsked(IEnumerable<StationId> waiting)
    {
        foreach (StationId station in service.Use((network, _) => waiting.SelectMany(network.NeighboursOf).Distinct().ToArray()))
        {
            Tell(PresenceOf(station, isAsked: true));
        }
    }

    /// <summary>Those that have changed go first, then those that have waited longest.</summary>
    private void TellDue(double nowS)
    {
        double dueS = nowS - IntervalS + 0.5;
        Presence[] due =
        [
            .. from station in service.Members
               let presence = PresenceOf(station, isAsked: nowS < askedUntilS)
               let sentS = told.TryGetValue(station, out var last) && IsSame(last.Presence, presence) ? last.SentS : double.NegativeInfinity
               where sentS <= dueS
               orderby sentS
               select presence,
        ];
        foreach (Presence presence in due.Take(MaxPerSecond))
        {
            Tell(presence);
        }

        static bool IsSame(Presence a, Presence b) => a.Armed == b.Armed && a.Hears.SequenceEqual(b.Hears);
    }

    private Presence PresenceOf(StationId station, bool isAsked)
    {
        double intervalS = IntervalS;
        return service.Use((network, _) => network.PresenceOf(station, intervalS, isAsked));
    }

    private void Tell(Presence presence)
    {
        StationId station = presence.Station;
        told[station] = (presence, service.NowS);
        transport.SendPresence(station, PeerMessage.Serialize(presence, origins.Of(station), stations.TimeAt(station), time.GetUtcNow()));
    }

    [LoggerMessage(LogLevel.Warning, "A neighbour's message on {Topic} was ignored: {Problem}")]
    private static partial void LogMalformed(ILogger log, string topic, string problem);
}
