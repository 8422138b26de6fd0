using Edge.Acquisition.Streams;
using Edge.Daemon.Actions;
using Edge.Daemon.Messages;
using Edge.Daemon.Pipelines;
using Edge.Daemon.Status;
using Edge.Inference.Stations;

namespace Edge.Daemon.Readiness;

/// <summary>What keeps a station from alarming.</summary>
internal readonly record struct Obstacle(NotArmedReason Reason, string Detail);

/// <summary>Finds the first obstacle on the way from a station's sensor to its actions. It remembers nothing.</summary>
internal sealed class StationJudge(IAction[] actions, StationOrigins origins)
{
    /// <summary>A station may go this much longer without a frame than its packets explain.</summary>
    private const double GraceS = 2;

    /// <summary>A station without an action is still of no use to a subscriber if its data are this old.</summary>
    private static readonly ActionRule Subscriber = new();

    public bool HasAction(StationId station) => Array.Exists(actions, action => action.Rule.Covers(station));

    /// <param name="traffic">Null for a station that has sent nothing.</param>
    public Obstacle? Judge(StationId station, StationTraffic? traffic, in HostTime now)
    {
        if (traffic is null)
        {
            return new Obstacle(NotArmedReason.NoData, "no data have arrived from it");
        }

        StationProgress progress = traffic.Progress;
        DataAge delay = traffic.Clock.DelayOf(progress.Coverage.Sensor, now);
        return OfFlow(traffic, progress, now) ?? OfCoverage(progress.Coverage) ?? OfDelay(station, traffic.Clock, delay, progress.Coverage.Sensor) ?? OfActions(station, delay);
    }

    /// <param name="delay">The age that an alarm would have.</param>
    public Obstacle? OfActions(StationId station, DataAge delay)
    {
        DataOrigin origin = origins.Of(station);
        bool covered = false;
        foreach (IAction action in actions)
        {
            if (!action.Rule.Covers(station))
            {
                continue;
            }

            covered = true;
            if (action.Rule.Objection(origin, delay) is { } objection)
            {
                return new Obstacle(objection.Reason, objection.Text);
            }

            if (action.Fault is { } fault)
            {
                return new Obstacle(NotArmedReason.ActionFault, fault);
            }
        }

        return !covered && origin == DataOrigin.Live && Subscriber.Objection(origin, delay) is { } late ? new Obstacle(late.Reason, late.Text) : null;
    }

    /// <summary>An action would still run, but a warning that comes seconds late is little warning.</summary>
    private Obstacle? OfDelay(StationId station, StationClock clock, DataAge delay, Sensor? sensor)
    {
        if (delay.Seconds <= StationClock.MaxDelayS(sensor) || origins.Of(station) != DataOrigin.Live)
        {
            return null;
        }

        // With only the wall clock to go by, stamps from the future are no sign of a delay.
        if (delay.Seconds + delay.OffsetS < 0 && !clock.KnowsLagOf(sensor))
        {
            return null;
        }

        return delay.IsMeasured
            ? new Obstacle(NotArmedReason.Late, $"its data come {delay.Seconds:0} s later than they used to: check the link")
            : new Obstacle(NotArmedReason.Settling, "its data may be late: they are a backlog, or a clock is off and their pace is not yet steady");
    }

    private static Obstacle? OfFlow(StationTraffic traffic, in StationProgress progress, in HostTime now)
    {
        double limitS = progress.PatienceS + GraceS;
        if (now.MonotonicS - progress.WatchedAtS <= limitS)
        {
            return null;
        }

        if (traffic.Shard.IsStuck)
        {
            return new Obstacle(NotArmedReason.Stalled, "its pipeline has stalled");
        }

        if (now.MonotonicS - progress.HeardAtS > limitS)
        {
            return new Obstacle(NotArmedReason.Silent, "its data have stopped arriving");
        }

        // The coverage tells of the last frame, which may be long ago. A new station, though, first waits for all its components.
        bool isNew = progress.WatchedAtS is null && now.MonotonicS - traffic.FirstHeardAtS <= 2 * limitS;
        return isNew || progress.Coverage.State is CoverageState.NoGain or CoverageState.Silent
            ? OfCoverage(progress.Coverage)
            : new Obstacle(NotArmedReason.Unusable, "packets arrive, but none can be used: see the timeline's counters");
    }

    private static Obstacle? OfCoverage(in Coverage coverage) => coverage.State switch
    {
        CoverageState.Watching when coverage.Sensor!.Pace.IsPatchy => new Obstacle(NotArmedReason.Unusable, "a fifth or more of its data are being lost: check the link"),
        CoverageState.Watching => null,
        CoverageState.NoGain => new Obstacle(NotArmedReason.NoGain, "its gain is unknown: give it a sensitivity or an inventory"),
        CoverageState.Silent => new Obstacle(NotArmedReason.SensorSilent, "its sensors of known gain have stopped, while another goes on"),
        CoverageState.Flat => new Obstacle(NotArmedReason.Flat, "every axis is flat: check the sensor, its power and its cable"),
        CoverageState.Calibrating => new Obstacle(NotArmedReason.Calibrating, "the digitizer is calibrating"),
        _ => new Obstacle(NotArmedReason.WarmingUp, "its data have only just begun"),
    };
}
