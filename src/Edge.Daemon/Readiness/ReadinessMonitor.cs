using Edge.Acquisition.Streams;
using Edge.Daemon.Actions;
using Edge.Daemon.Configuration;
using Edge.Daemon.Messages;
using Edge.Daemon.Pipelines;
using Edge.Daemon.Status;
using Edge.Inference.Stations;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Edge.Daemon.Readiness;

/// <summary>
/// The one answer to "could this station alarm now?". Each answer is worked out when it is asked for, from what the
/// pipelines last published, so it waits for no pipeline and is right when one hangs. Thread-safe.
/// </summary>
internal sealed partial class ReadinessMonitor : IHostedService, IDisposable
{
    /// <summary>A station is not armed for this long after it misses an alarm, and bears a remark for the longer time.</summary>
    public static readonly TimeSpan MissedAlarmHold = TimeSpan.FromSeconds(10), MissedAlarmMemory = TimeSpan.FromHours(1);

    private const int NamesPerGroup = 5, ManyStations = 1000;

    /// <summary>Keeps the survey of a large gateway to a few per cent of a core.</summary>
    private const double SurveyedPerSecond = 4000;

    /// <summary>A clock that is further off is worth a remark, since a link that held data back so long would look the same.</summary>
    private const double LargeOffsetS = 15;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    private readonly Lock gate = new();
    private readonly Dictionary<StationId, Entry> entries = [];
    private readonly StationId[] named;
    private readonly StationJudge judge;
    private readonly Freshness freshness;
    private readonly MissedAlarms missed;
    private readonly StationOrigins origins;
    private readonly TimeProvider time;
    private readonly ILogger log;
    private volatile Survey? survey;
    private ITimer? timer;
    private int loggedNotArmed;

    /// <param name="directory">Its stations, and those that an action or the fault relay names, are expected even if they never send.</param>
    public ReadinessMonitor(
        Freshness freshness, MissedAlarms missed, IEnumerable<IAction> actions, StationOrigins origins, TimeProvider time, ILogger<ReadinessMonitor> log,
        StationDirectory? directory = null, FaultRelaySettings? faultRelay = null)
    {
        IAction[] alarming = [.. actions.Where(action => action.ActsOnAlarms)];
        named = [.. (directory?.Named ?? []).Concat(alarming.SelectMany(action => action.Rule.Stations)).Concat(faultRelay?.Line.Rule.Stations ?? Enumerable.Empty<StationId>()).Distinct()];
        judge = new StationJudge(alarming, origins);
        this.freshness = freshness;
        this.missed = missed;
        this.origins = origins;
        this.time = time;
        this.log = log;
    }

    public bool IsArmed(StationId station) => Of(station).Armed;

    public StationReadiness Of(StationId station)
    {
        lock (gate)
        {
            return Assess(station, freshness.Now);
        }
    }

    /// <summary>Every station that has sent data or is expected to. On a gateway of thousands the answer is shared, and up to a second old for every 4,000.</summary>
    public IReadOnlyDictionary<StationId, StationReadiness> All()
    {
        if (survey is { Stations.Count: >= ManyStations and int count } latest && time.GetElapsedTime(latest.At).TotalSeconds < count / SurveyedPerSecond)
        {
            return latest.Stations;
        }

        // Station by station, so that a question about one never waits for thousands.
        return (survey = new Survey(time.GetTimestamp(), Known().ToDictionary(station => station, Of))).Stations;
    }

    public ReadinessSummary Summary() => Summarise(All());

    public static ReadinessSummary Summarise(IReadOnlyDictionary<StationId, StationReadiness> all)
    {
        var notArmed = all.Where(pair => pair.Value is { Armed: false, TriggerOnly: false }).ToList();
        return new ReadinessSummary(
            all.Values.Count(station => station.Armed),
            notArmed.Count,
            all.Values.Count(station => station.TriggerOnly),
            all.Values.Sum(station => station.MissedAlarms),
            Group(notArmed.Select(pair => (pair.Key, StatusJson.NameOf(pair.Value.Reason!.Value), pair.Value.Detail!))),
            Group(all.SelectMany(pair => pair.Value.Remarks.Where(remark => remark.Degrades).Select(remark => (pair.Key, remark.Code, remark.Text)))));
    }

    /// <summary>Replaces any remark of the same code.</summary>
    public void SetRemark(StationId station, Remark remark) => Change(station, entry => entry.Remarks = [.. entry.Remarks.Where(old => old.Code != remark.Code), remark]);

    public void ClearRemark(StationId station, string code) => Change(station, entry => entry.Remarks = [.. entry.Remarks.Where(old => old.Code != code)]);

    /// <summary>Declares a station that has no sensor, and alarms on its neighbours' word. Call again whenever that changes.</summary>
    public void SetListener(StationId station, bool hasArmedNeighbour) => Change(station, entry => entry.HasArmedNeighbour = hasArmedNeighbour);

    /// <summary>Looks every second, so that <see cref="StationReadiness.Since"/> is right though nobody asks.</summary>
    public Task StartAsync(CancellationToken cancellationToken)
    {
        timer = time.CreateTimer(_ => Look(), null, Tick, Tick);
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken)
    {
        Dispose();
        return Task.CompletedTask;
    }

    public void Dispose() => timer?.Dispose();

    private static StationGroup[] Group(IEnumerable<(StationId Station, string Code, string Detail)> items) =>
    [
        .. from item in items
           group item by item.Code into alike
           let first = alike.OrderBy(item => item.Station.ToString(), StringComparer.Ordinal).Take(NamesPerGroup).ToList()
           orderby alike.Count() descending, alike.Key
           select new StationGroup(alike.Key, alike.Count(), first.ConvertAll(item => item.Station.ToString()), first[0].Detail),
    ];

    /// <summary>A name without a location is answered for by any location of that station.</summary>
    private HashSet<StationId> Known()
    {
        HashSet<StationId> known = [.. freshness.Stations.Select(pair => pair.Key)];
        lock (gate)
        {
            known.UnionWith(entries.Where(pair => pair.Value.HasArmedNeighbour is not null).Select(pair => pair.Key));
        }

        if (named.Length > 0)
        {
            HashSet<StationId> sites = [.. known.Select(station => station with { Location = "" })];
            known.UnionWith(named.Where(station => !sites.Contains(station)));
        }

        return known;
    }

    /// <summary>Logs the count when it changes: a line for each station would flood the journal of a large gateway.</summary>
    private void Look()
    {
        ReadinessSummary summary = Summary();
        StationGroup[] troubles = [.. summary.Reasons.Where(group => !group.Is(NotArmedReason.NoData) && !group.Is(NotArmedReason.WarmingUp))];
        int count = troubles.Sum(group => group.Count);
        int before = loggedNotArmed;
        if (count > before + before / 10)
        {
            LogNotArmed(log, Health.DescribeNotArmed(troubles[0]));
            loggedNotArmed = count;
        }
        else if (summary.NotArmed == 0 && before > 0)
        {
            LogArmed(log, summary.Armed);
            loggedNotArmed = 0;
        }
    }

    private void Change(StationId station, Action<Entry> change)
    {
        lock (gate)
        {
            change(EntryOf(station, freshness.Now));
        }
    }

    private Entry EntryOf(StationId station, in HostTime now) =>
        entries.TryGetValue(station, out Entry? entry) ? entry : entries[station] = new Entry { SinceS = now.MonotonicS, Since = Timestamp.FromUnixSeconds(now.WallS) };

    private StationReadiness Assess(StationId station, in HostTime now)
    {
        Entry entry = EntryOf(station, now);
        StationTraffic? traffic = freshness.Stations.GetValueOrDefault(station);
        MissedAlarm? miss = missed.Of(station);
        Obstacle? obstacle = traffic is null && entry.HasArmedNeighbour is { } heard ? JudgeListener(station, heard) : judge.Judge(station, traffic, now);
        if (obstacle is null && miss is not null && time.GetElapsedTime(miss.At) < MissedAlarmHold)
        {
            obstacle = new Obstacle(NotArmedReason.MissedAlarm, miss.Why);
        }

        bool armed = obstacle is null;
        entry.Update(armed, now);
        bool triggerOnly = traffic?.Progress.Coverage.State == CoverageState.NoGain && !judge.HasAction(station);
        return new StationReadiness(armed, entry.Since, obstacle?.Reason, obstacle?.Detail, triggerOnly, miss?.Count ?? 0, [.. OwnRemarks(station, traffic, miss, now), .. entry.Remarks]);
    }

    private Obstacle? JudgeListener(StationId station, bool hasArmedNeighbour) => hasArmedNeighbour
        ? judge.OfActions(station, new DataAge(0, 0, IsMeasured: true))
        : new Obstacle(NotArmedReason.NoNeighbour, "it has no sensor, and hears no neighbour that is armed");

    private IEnumerable<Remark> OwnRemarks(StationId station, StationTraffic? traffic, MissedAlarm? miss, HostTime now)
    {
        if (miss is not null && time.GetElapsedTime(miss.At) < MissedAlarmMemory)
        {
            yield return new Remark("missed_alarm", $"an alarm was missed within the last hour: {miss.Why}", Degrades: true);
        }

        if (traffic?.Progress.Coverage is { State: CoverageState.Watching, Sensor: { } sensor, Noise: var known }
            && NoiseStatus.Of(known, sensor.Station.Settings) is { HidesAlarmLevel: true } noise)
        {
            yield return new Remark(Remark.Noisy, noise.Describe(), Degrades: true);
        }

        if (traffic is not null && origins.Of(station) == DataOrigin.Live
            && traffic.Clock.DelayOf(traffic.WarningSensor, now) is { IsMeasured: true, Seconds: < LargeOffsetS, OffsetS: > LargeOffsetS or < -LargeOffsetS } delay)
        {
            string text = delay.OffsetS > 0
                ? $"its clock is {delay.OffsetS:0} s behind this computer's, or its link holds data back that long: check both clocks"
                : $"its clock is {-delay.OffsetS:0} s ahead of this computer's: check both";
            yield return new Remark(Remark.ClockOffset, text, Degrades: true);
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Trouble}")]
    private static partial void LogNotArmed(ILogger log, string trouble);

    [LoggerMessage(LogLevel.Information, "Every station is armed again ({Count})")]
    private static partial void LogArmed(ILogger log, int count);

    private sealed record Survey(long At, Dictionary<StationId, StationReadiness> Stations);

    private sealed class Entry
    {
        private bool armed;

        /// <summary>By the monotonic clock.</summary>
        public double SinceS { get; set; }

        public Timestamp Since { get; set; }

        public Remark[] Remarks { get; set; } = [];

        /// <summary>Null unless it is a listener.</summary>
        public bool? HasArmedNeighbour { get; set; }

        public void Update(bool isArmed, in HostTime now)
        {
            SinceS = isArmed == armed ? SinceS : now.MonotonicS;
            armed = isArmed;

            // It follows a step of the wall clock, and otherwise stands still.
            double sinceWallS = now.WallS - (now.MonotonicS - SinceS);
            if (Math.Abs(sinceWallS - Since.UnixSeconds) > 0.1)
            {
                Since = Timestamp.FromUnixSeconds(sinceWallS);
            }
        }
    }
}
