using Edge.Inference.Earthquakes;
using Edge.Inference.Messages;

namespace Edge.Inference.Neighbours;

/// <summary>Raises a station's alarm on its neighbours' word, and takes it down when they stop renewing it.</summary>
internal sealed class NeighbourWarnings(Ballot ballot, IStationStates states, Action<StationMessage> publish)
{
    /// <summary>With this much of its own P, a station's own forecast has as much say as its neighbour's.</summary>
    private const double OwnWordS = 2;

    /// <summary>The share of the alarm level that their geometric mean must then reach. It is under 1 because forecasts are cautious.</summary>
    private const double JointShare = 0.6;

    /// <summary>Motion of less than this share of the neighbour's is a chance trigger, and not its earthquake.</summary>
    private const double SameShare = 0.01;

    private readonly List<LocalMember> warned = [];

    public required bool IsEnabled { get; set; }

    public void Tick(double nowS)
    {
        for (int i = warned.Count - 1; i >= 0; i--)
        {
            LocalMember station = warned[i];
            if (station.Alarm.StateAt(nowS) == AlarmState.Warned)
            {
                continue;
            }

            warned.RemoveAt(i);
            if (station.Alarm.TakeLapsed(states.TimeAt(station.Id)) is { } lowered)
            {
                publish(lowered);
            }
        }
    }

    /// <summary>Raises or renews a station's alarm, if a neighbour's own alarm calls for it.</summary>
    public void Call(LocalMember station, Member source, double nowS)
    {
        station.Caller = station.Caller == source ? null : station.Caller;
        if (!IsEnabled || source.Claim is not { IsFresh: true } claim || nowS - claim.HeardS > SiteAlarm.RepeatS)
        {
            return;
        }

        if (Carry(station, source, claim, nowS) is not { } expected || !station.Alarm.IsNews(expected, nowS))
        {
            return;
        }

        Agreement agreement = ballot.ForNeighbour(station, source, claim, nowS);
        if (agreement.IsWaiting)
        {
            station.Caller = source;
            return;
        }

        if (station.Alarm.StateAt(nowS) != AlarmState.Warned)
        {
            warned.Add(station);
        }

        WarningMessage warning = station.Alarm.Warn(station.Id, expected, agreement, station.Claim is { IsFresh: true }, states.TimeAt(station.Id), nowS);
        publish(warning with { MotionTime = warning.Header.DataTime.AddSeconds(claim.MovedS - nowS) });
    }

    /// <returns>Null if the claim is no reason to alarm here.</returns>
    private CarriedShaking? Carry(LocalMember station, Member source, Claim claim, double nowS)
    {
        AlarmState state = station.Alarm.StateAt(nowS);
        if (state == AlarmState.Own && station.Claim!.IsFresh && states.IsArmed(station.Id))
        {
            return null;
        }

        double km = station.DistanceKm(source), levelCmS = states.AlarmPgvCmS(station.Id), thereCmS = claim.Warning.PredictedPgvCmS;
        if (state == AlarmState.Down && nowS - claim.GrewS > km / Crust.SlowestSKmS + SiteAlarm.CalmS)
        {
            // What the neighbour tells of has been and gone.
            return null;
        }

        CarriedShaking? carried = Attenuation.Carry(claim.Warning, km, levelCmS);
        if (carried is null || state == AlarmState.Warned || !states.IsArmed(station.Id))
        {
            return carried;
        }

        bool knowsBetter = station.Motion.Felt(source.Motion, km, SameShare * thereCmS, nowS) is { ForS: > OwnWordS } own
            && Math.Sqrt(own.PgvCmS * thereCmS) < JointShare * levelCmS;
        return knowsBetter ? null : carried;
    }
}
