using Edge.Acquisition.Streams;
using Edge.Inference.Messages;

namespace Edge.Inference.Neighbours;

/// <summary>Counts the votes for an alarm, and the stations that could still give one.</summary>
internal sealed class Ballot(IStationStates states)
{
    /// <summary>A neighbour that a waiting station has not heard from for this long is out of reach. With a tick it stays under 1 s.</summary>
    public const double PatienceS = 0.8;

    /// <summary>A station on another device is gone once it has missed this many of its messages of presence.</summary>
    private const double MissedPresences = 2.25;

    /// <summary>After the link to the broker has come up, the other devices have this long to make themselves heard.</summary>
    private const double GatheringS = 4.5;

    /// <summary>When the link to the broker was last down.</summary>
    public double CutOffS { get; set; } = double.NegativeInfinity;

    /// <summary>The stations that an alarm needs, its own included.</summary>
    public required int Votes { get; set; }

    /// <summary>How many neighbours have been looked at.</summary>
    public long Visits { get; private set; }

    /// <summary>The votes for a station's own alarm. If too few neighbours are left to give them, it needs none.</summary>
    /// <param name="waitingSinceS">Since when it has been waiting.</param>
    public Agreement ForOwn(LocalMember station, double pgvCmS, double waitingSinceS, double nowS)
    {
        List<StationId> agreeing = [];
        int undecided = 0;
        foreach ((Member other, double km) in Kin(station))
        {
            if (other.Motion.Confirms(station.Motion, km, pgvCmS, nowS))
            {
                agreeing.Add(other.Id);
            }
            else if (IsArmed(other, nowS) && Hears(other, station) && IsAnswering(other, waitingSinceS, nowS))
            {
                undecided++;
            }
        }

        return new Agreement(1 + agreeing.Count, 1 + agreeing.Count + undecided >= Votes ? Votes : 1, agreeing);
    }

    /// <summary>The votes for a neighbour's alarm. It must satisfy both that neighbour and the station that would act on it.</summary>
    public Agreement ForNeighbour(LocalMember station, Member source, Claim claim, double nowS)
    {
        List<StationId> agreeing = [source.Id];
        int undecided = 0;
        foreach ((Member other, _) in Kin(station).Where(link => link.Other != source))
        {
            if (Confirms(other))
            {
                agreeing.Add(other.Id);
            }
            else if (IsArmed(other, nowS))
            {
                undecided++;
            }
        }

        int own = Confirms(station) ? 1 : 0;
        int possible = source is RemoteMember && IsGathering(nowS) ? Votes : agreeing.Count + undecided + (states.IsArmed(station.Id) ? 1 : own);
        Agreement? there = claim.Warning.Agreement;
        return new Agreement(Math.Max(agreeing.Count + own, there?.Votes ?? 1), Math.Max(Math.Min(Votes, possible), there?.Needed ?? 1), agreeing);

        bool Confirms(Member witness) => witness.Motion.Confirms(source.Motion, witness.DistanceKm(source), claim.FirstPgvCmS, nowS);
    }

    /// <summary>Whether it is too soon to take the first neighbour that is heard for the only one left.</summary>
    public bool IsGathering(double nowS) => nowS - CutOffS < GatheringS;

    /// <summary>How many of a station's neighbours could warn it, and how many of those could vote for it.</summary>
    public (int Armed, int Voters) Reach(LocalMember station, double nowS)
    {
        Member[] armed = [.. Kin(station).Select(link => link.Other).Where(other => IsArmed(other, nowS))];
        return (armed.Length, armed.Count(other => Hears(other, station)));
    }

    /// <summary>A member's neighbours, less those whose data are of another kind than its own.</summary>
    public IEnumerable<(Member Other, double Km)> Kin(Member member)
    {
        bool isLive = IsLive(member);
        Visits += member.Links.Count;
        return member.Links.Where(link => IsLive(link.Other) == isLive);
    }

    /// <summary>Whether a station of this device is getting its packets on time.</summary>
    public bool IsFlowing(StationId station) => states.TrafficOf(station) is var (silentS, packetS) && silentS <= packetS + PatienceS;

    private bool IsLive(Member member) => member is RemoteMember || states.IsLive(member.Id);

    private bool IsArmed(Member member, double nowS) => member is RemoteMember remote
        ? remote.Presence is { Armed: true } presence && nowS - remote.PresentS <= MissedPresences * presence.IntervalS
        : states.IsArmed(member.Id);

    /// <summary>One that does not hear the station would not answer it, and so would seem out of reach just when it was needed.</summary>
    private static bool Hears(Member voter, LocalMember station) =>
        voter is not RemoteMember { Presence.Hears: var heard } || heard.Contains(station.Id) || heard.Contains(station.Id with { Location = "" });

    private bool IsAnswering(Member voter, double waitingSinceS, double nowS) =>
        voter is RemoteMember remote ? nowS - Math.Max(remote.PresentS, waitingSinceS) < PatienceS : IsFlowing(voter.Id);
}
