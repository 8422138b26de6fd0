using System.Collections.Concurrent;
using Edge.Acquisition.Streams;

namespace Edge.Daemon.Tests.Simulator;

/// <summary>Plays histories, and holds them to the <see cref="Invariant"/>.</summary>
internal static class Simulation
{
    private const double LongestStepS = 0.25;

    private static readonly ConcurrentDictionary<Site, double> CleanS = [];

    /// <returns>Null if the invariant held.</returns>
    public static Violation Check(History history)
    {
        double cleanS = CleanS.GetOrAdd(history.Site, site => Play(new History(0, site, []), site.PArrivalS + Ground.ShakingS).HookRanS.FirstOrDefault(double.NaN));
        return double.IsNaN(cleanS) ? new Violation("does not act in a clean run", "") : Invariant.Check(history, Play(history, EndOf(history, cleanS)), cleanS);
    }

    /// <summary>Tells of a history that fails, without the faults that have no part in it.</summary>
    public static string Explain(History history)
    {
        string rule = Check(history).Rule;
        foreach (Fault fault in history.Faults)
        {
            History simpler = history with { Faults = [.. history.Faults.Where(other => !ReferenceEquals(other, fault))] };
            history = HistoryMaker.IsFair(simpler.Site, simpler.Site.Channels(), simpler.Faults) && Check(simpler)?.Rule == rule ? simpler : history;
        }

        return $"The station {rule}: {Check(history).Detail}\n  {history}\n  {Play(history, EndOf(history, CleanS[history.Site]))}";
    }

    /// <param name="trace">Is told each message, and the state of each sensor after each step.</param>
    public static Outcome Play(History history, double endS, Action<double, string> trace = null)
    {
        var outcome = new Outcome { Trace = trace };
        try
        {
            Play(history, endS, outcome);
        }
        catch (Exception error)
        {
            // As a violation it is told with its seed.
            outcome.Errors.Add(error);
        }

        return outcome;
    }

    private static void Play(History history, double endS, Outcome outcome)
    {
        Site site = history.Site;
        SiteChannel[] channels = site.Channels();
        var feed = new Feed(history, channels);
        var broker = new SimulatedBroker(history);
        SimulatedDaemon[] daemons =
        [
            .. Enumerable.Range(0, site.Devices).Select(device => new SimulatedDaemon(history, new Machine(history, FaultsOf(history, channels, device), outcome), broker, device)),
        ];
        foreach (SiteChannel channel in history.Announces ? channels : [])
        {
            daemons[site.DeviceOf(channel)].Receive(new Packet(channel.Id, default, 1, []));
        }

        double stepS = Math.Min(site.PacketS, LongestStepS);
        for (int step = 1; step * stepS <= endS + 1e-6; step++)
        {
            double nowS = Math.Round(step * stepS, 2);
            foreach (SimulatedDaemon daemon in daemons)
            {
                daemon.AdvanceTo(nowS);
            }

            while (feed.TryTake(nowS, out SiteChannel channel, out Packet packet))
            {
                daemons[site.DeviceOf(channel)].Receive(packet);
            }

            Array.ForEach(daemons, daemon => daemon.Turn());
            broker.Deliver(nowS);
            outcome.Trace?.Invoke(nowS, string.Join(" | ", daemons.Select(daemon => daemon.Describe())));
            outcome.Deliveries.Add((nowS, feed.NewestTakenS));
            outcome.Readiness.Add((nowS, daemons[0].Readiness.Of(Site.Station).Reason));
        }

        Array.ForEach(daemons, daemon => daemon.Dispose());
    }

    /// <summary>The faults of one device's machine.</summary>
    private static Fault[] FaultsOf(History history, SiteChannel[] channels, int device) =>
    [
        .. history.Faults.Where(fault => fault.Kind >= FaultKind.WallClockWrong
            && (fault.Channels == Fault.OwnHost ? device == 0 : device > 0 && fault.Touches(Array.FindIndex(channels, channel => channel.Place == device)))),
    ];

    /// <summary>A history lasts until the action is due, and until the station has had its time to recover from the last fault that heals.</summary>
    private static double EndOf(History history, double cleanS) => Math.Min(
        history.Site.PArrivalS + Ground.AfterS - 1,
        history.Faults.Select(fault => fault switch
        {
            { Kind: FaultKind.LinkResends } => fault.FromS + 3,
            { Kind: FaultKind.LinkDelays, UntilS: double.PositiveInfinity } => cleanS + fault.Size + Ground.ShakingS,
            { IsHarmless: false, UntilS: < double.PositiveInfinity } => fault.UntilS + Invariant.RecoveryS + 1,
            _ => 0,
        }).Append(cleanS + Invariant.LatenessS).Max());
}
