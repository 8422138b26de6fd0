using Edge.Acquisition.Streams;
using Edge.Inference.Earthquakes;
using Edge.Inference.Messages;

namespace Edge.Inference.Neighbours;

/// <summary>
/// Stands between the stations and whatever acts on their messages. It holds an alarm back until it has its votes, and
/// raises one ahead of P on a neighbour's word. It reads no clock: each call says what time it is, in seconds that never go back.
/// For one thread at a time.
/// </summary>
internal sealed class NeighbourNetwork
{
    /// <summary>How often <see cref="Tick"/> is due.</summary>
    public const double TickS = 0.1;

    private readonly IStationStates states;
    private readonly Action<StationMessage> publish;
    private readonly Ballot ballot;
    private readonly NeighbourWarnings warnings;
    private readonly List<RemoteMember> remotes = [];
    private readonly List<LocalMember> waiting = [];
    private NeighbourSettings settings;
    private Neighbourhood neighbourhood;

    public NeighbourNetwork(NeighbourSettings settings, IStationStates states, Action<StationMessage> publish)
    {
        this.settings = settings;
        this.states = states;
        this.publish = publish;
        neighbourhood = new Neighbourhood(settings.RadiusKm);
        ballot = new Ballot(states) { Votes = settings.Votes };
        warnings = new NeighbourWarnings(ballot, states, publish) { IsEnabled = settings.Warnings };
    }

    /// <summary>How many neighbours have been looked at: the work, on any machine.</summary>
    public long Visits => ballot.Visits;

    /// <summary>Whether a message can bear on an alarm. The rest pass straight through.</summary>
    public static bool Concerns(StationMessage message) => message is TriggerMessage or WarningMessage or ShakingMessage { Suspect: true } or ShakingMessage { Final: true };

    public bool IsLocal(StationId station) => neighbourhood.Find(station) is LocalMember;

    /// <summary>Alarms that are up stay up, and those that wait are counted by the new settings.</summary>
    public void Change(NeighbourSettings next)
    {
        neighbourhood = next.RadiusKm == settings.RadiusKm ? neighbourhood : neighbourhood.WithRadius(next.RadiusKm);
        ballot.Votes = next.Votes;
        warnings.IsEnabled = next.Warnings;
        settings = next;
    }

    /// <summary>Adds a station of this device, unless it is known.</summary>
    public void Add(StationId station, Coordinates? place)
    {
        if (neighbourhood.Find(station) is RemoteMember moved)
        {
            neighbourhood.Remove(moved);
            remotes.Remove(moved);
        }

        if (!IsLocal(station))
        {
            neighbourhood.Add(new LocalMember(station, place));
        }
    }

    /// <summary>Takes a message from a station of this device, and publishes it or what stands for it.</summary>
    public void Publish(StationMessage message, double nowS)
    {
        if (!Concerns(message) || neighbourhood.Find(message.Header.Station) is not LocalMember station)
        {
            publish(message);
            return;
        }

        double ageS = states.AgeS(message);
        bool fresh = ageS <= Claim.MaxAgeS;
        Record(station, message, nowS, fresh);
        if (message is WarningMessage { Alarm: false })
        {
            station.Alarm.Lower();
        }

        publish(message is WarningMessage { Alarm: true } alarm ? Decide(station, alarm, nowS, ageS) : message);
        if (message is WarningMessage or ShakingMessage { Final: false })
        {
            Spread(station, calls: message is WarningMessage { Alarm: true } && fresh, nowS);
        }
    }

    /// <summary>Takes a fresh, live message from a station on another device.</summary>
    /// <param name="ageS">That of the motion behind it.</param>
    public void Hear(StationMessage message, double ageS, double nowS)
    {
        // A second-hand warning is never passed on, nor is it a vote.
        if (message is WarningMessage { Basis: WarningBasis.Neighbour } || neighbourhood.Find(message.Header.Station) is not RemoteMember station)
        {
            return;
        }

        Record(station, message, nowS, fresh: true);
        if (message is WarningMessage warning)
        {
            if (IsAlarmed(warning))
            {
                station.Claim = Claim.Renew(station.Claim, warning, ageS, nowS);
            }

            Spread(station, calls: IsAlarmed(warning), nowS);
        }
        else if (message is ShakingMessage { Suspect: true })
        {
            Spread(station, calls: false, nowS);
        }
    }

    /// <summary>Takes the presence of a station on another device, which thereby becomes known.</summary>
    public void Hear(Presence presence, double nowS)
    {
        Member? known = neighbourhood.Find(presence.Station);
        if (known is null)
        {
            remotes.Add(neighbourhood.Add(new RemoteMember(presence.Station, presence.Place)));
            known = remotes[^1];
        }

        if (known is RemoteMember station)
        {
            (station.Presence, station.PresentS) = (presence, nowS);
            if (station.Place != presence.Place)
            {
                neighbourhood.Move(station, presence.Place);
            }

            if (!presence.Armed)
            {
                // A station that was waiting for its vote need wait no longer.
                Spread(station, calls: false, nowS);
            }
        }
    }

    /// <summary>A station on another device is out of reach until its presence is heard again.</summary>
    public void Lose(StationId station, double nowS)
    {
        if (neighbourhood.Find(station) is RemoteMember { Presence: { Armed: true } presence })
        {
            Hear(presence with { Armed = false }, nowS);
        }
    }

    /// <summary>The link to the broker is down, so every station on another device is out of reach until it is heard again.</summary>
    public void LoseRemotes(double nowS)
    {
        remotes.ForEach(station => station.Presence = null);
        ballot.CutOffS = nowS;
    }

    /// <summary>Lets the stations whose neighbours have gone out of reach act alone, and takes down the alarms that neighbours have stopped renewing.</summary>
    public void Tick(double nowS)
    {
        foreach (LocalMember station in waiting)
        {
            Recount(station, nowS);
            station.UnconfirmedS = station.Alarm.StateAt(nowS) == AlarmState.Down ? nowS : station.UnconfirmedS;
        }

        waiting.RemoveAll(station => station.Alarm.StateAt(nowS) != AlarmState.Waiting);
        warnings.Tick(nowS);
    }

    /// <summary>How a station of this device stands with its neighbours.</summary>
    public Standing StandingOf(StationId station, double nowS)
    {
        var member = (LocalMember)neighbourhood.Find(station)!;
        (int armed, int voters) = ballot.Reach(member, nowS);
        return new Standing(member.Links.Count, armed, voters, LacksPlace: !neighbourhood.IsOneSite && member.Place is null, settings.Votes)
        {
            IsGathering = ballot.IsGathering(nowS),
            WasUnconfirmed = nowS - member.UnconfirmedS < Standing.MemoryS,
            WasUnanswered = nowS - member.UnansweredS < Standing.MemoryS,
        };
    }

    /// <param name="isAsked">A neighbour is waiting, so even one late packet counts against the station.</param>
    public Presence PresenceOf(StationId station, double intervalS, bool isAsked)
    {
        Member member = neighbourhood.Find(station)!;
        StationId[] heard = [.. member.Links.Select(link => link.Other).OfType<RemoteMember>().Select(other => other.Id)];
        return new Presence(station, member.Place, states.IsArmed(station) && (!isAsked || ballot.IsFlowing(station)), heard, intervalS);
    }

    /// <summary>The stations of this device that are next to one on another.</summary>
    public IEnumerable<StationId> NeighboursOf(StationId remote) => neighbourhood.Find(remote) is RemoteMember member ? member.Links.Select(link => link.Other.Id) : [];

    private static bool IsAlarmed(WarningMessage warning) => warning.Alarm || warning.Agreement is { IsWaiting: true };

    private static void Record(Member station, StationMessage message, double nowS, bool fresh)
    {
        if (message is TriggerMessage trigger)
        {
            station.Motion.Add(trigger, nowS, fresh);
        }
        else if (message is WarningMessage warning)
        {
            station.Motion.Add(warning, IsAlarmed(warning), nowS, fresh);
        }
        else if (message is ShakingMessage shaking)
        {
            station.Motion.Add(shaking, nowS, fresh);
        }
    }

    private WarningMessage Decide(LocalMember station, WarningMessage own, double nowS, double ageS)
    {
        SiteAlarm alarm = station.Alarm;
        Claim claim = Claim.Renew(station.Claim, own, ageS, nowS);
        Agreement agreement = ballot.ForOwn(station, claim.FirstPgvCmS, alarm.StateAt(nowS) == AlarmState.Waiting ? alarm.WaitingSinceS : nowS, nowS);
        NoteEndOfWait(station, agreement, nowS);
        if (alarm.Covers(own, nowS))
        {
            agreement = agreement with { Needed = Math.Min(agreement.Needed, agreement.Votes) };
        }

        if (agreement.IsWaiting && !waiting.Contains(station))
        {
            waiting.Add(station);
        }

        double packetS = states.TrafficOf(station.Id).PacketS;
        WarningMessage said = agreement.IsWaiting ? alarm.Hold(own, agreement, nowS, packetS) : alarm.Pass(own, agreement, nowS, packetS);
        station.Claim = claim with { Warning = said };
        return said;
    }

    /// <summary>Call before the state of the alarm changes.</summary>
    private void NoteEndOfWait(LocalMember station, Agreement agreement, double nowS)
    {
        if (!agreement.IsWaiting)
        {
            // A wait can lapse in a lull, and the votes still come with the next rise.
            station.UnconfirmedS = nowS - station.UnconfirmedS <= SiteAlarm.CalmS ? double.NegativeInfinity : station.UnconfirmedS;
            station.UnansweredS = agreement.Needed < settings.Votes && station.Alarm.StateAt(nowS) == AlarmState.Waiting ? nowS : station.UnansweredS;
        }
    }

    private void Recount(LocalMember station, double nowS)
    {
        SiteAlarm alarm = station.Alarm;
        if (alarm.StateAt(nowS) != AlarmState.Waiting || ballot.ForOwn(station, station.Claim!.FirstPgvCmS, alarm.WaitingSinceS, nowS) is not { IsWaiting: false } agreement)
        {
            return;
        }

        NoteEndOfWait(station, agreement, nowS);
        WarningMessage released = alarm.Release(agreement, states.TimeAt(station.Id), nowS, states.TrafficOf(station.Id).PacketS);
        station.Claim = station.Claim with { Warning = released };
        publish(released);
        foreach (LocalMember other in LocalKin(station))
        {
            warnings.Call(other, station, nowS);
        }
    }

    /// <summary>A station has sent a warning: it may be the vote that a neighbour waits for, or a reason for one to alarm.</summary>
    private void Spread(Member source, bool calls, double nowS)
    {
        foreach (LocalMember station in LocalKin(source))
        {
            // Counting looks at every neighbour, so it is done only where this one has made a difference.
            if (station.Alarm.StateAt(nowS) == AlarmState.Waiting && source.Confirms(station, nowS))
            {
                Recount(station, nowS);
            }

            if (calls)
            {
                warnings.Call(station, source, nowS);
            }

            if (station.Caller is { } caller && caller != source && source.Confirms(caller, nowS))
            {
                warnings.Call(station, caller, nowS);
            }
        }

        if (source is LocalMember { Caller: { } earlier } witness)
        {
            warnings.Call(witness, earlier, nowS);
        }
    }

    private IEnumerable<LocalMember> LocalKin(Member member) => ballot.Kin(member).Select(link => link.Other).OfType<LocalMember>();
}
