using Edge.Acquisition.Streams;
using Edge.Inference.Messages;

namespace Edge.Inference.Neighbours;

/// <summary>A station among its neighbours, on this device or on another.</summary>
internal abstract class Member(StationId id, Coordinates? place)
{
    public StationId Id => id;

    public Coordinates? Place { get; set; } = place;

    /// <summary>Two stations that are both on other devices are not linked.</summary>
    public List<(Member Other, double Km)> Links { get; } = [];

    public MotionLog Motion { get; } = new();

    /// <summary>Its latest alarm from its own sensor, raised or waiting for votes.</summary>
    public Claim? Claim { get; set; }

    public double DistanceKm(Member other) => Place is { } here && other.Place is { } there ? here.DistanceKm(there) : 0;

    /// <summary>Whether its motion is a vote for another's claim.</summary>
    public bool Confirms(Member claimant, double nowS) => claimant.Claim is { } claim && Motion.Confirms(claimant.Motion, DistanceKm(claimant), claim.FirstPgvCmS, nowS);
}

/// <summary>A station's own word that strong shaking is coming.</summary>
/// <param name="Warning">With the votes that the station has found for it.</param>
/// <param name="FirstPgvCmS">What it expected when the alarm went up. Votes must fit this, since neighbours that P has only just reached lag behind.</param>
/// <param name="MovedS">When the ground made the motion behind it.</param>
internal sealed record Claim(WarningMessage Warning, double FirstPgvCmS, double MovedS, double HeardS)
{
    /// <summary>Older motion is a backlog, which neither warns nor votes by when it came.</summary>
    public const double MaxAgeS = 15;

    /// <summary>Alarms with less than this between them are one claim.</summary>
    private const double LastsS = 10;

    /// <summary>When it last foretold more than before. In the coda it only repeats the peak that has passed.</summary>
    public double GrewS { get; init; }

    /// <summary>False for a backlog, which warns nobody.</summary>
    public bool IsFresh => HeardS - MovedS <= MaxAgeS;

    public static Claim Renew(Claim? claim, WarningMessage warning, double ageS, double nowS) =>
        new(warning, claim is not null && nowS - claim.HeardS <= LastsS ? claim.FirstPgvCmS : warning.PredictedPgvCmS, nowS - Math.Max(0, ageS), nowS)
        {
            GrewS = claim is null || claim.IsOutgrownBy(warning) ? nowS : claim.GrewS,
        };

    private bool IsOutgrownBy(WarningMessage later) => later.Header.EventId != Warning.Header.EventId || later.PredictedPgvCmS > Warning.PredictedPgvCmS;
}

/// <summary>A station that is heard through the broker.</summary>
internal sealed class RemoteMember(StationId id, Coordinates? place) : Member(id, place)
{
    /// <summary>Its latest; null once the link is lost.</summary>
    public Presence? Presence { get; set; }

    public double PresentS { get; set; }
}

/// <summary>A station of this device, or a site without a sensor that it warns.</summary>
internal sealed class LocalMember(StationId id, Coordinates? place) : Member(id, place)
{
    public SiteAlarm Alarm { get; } = new();

    /// <summary>A neighbour whose claim would raise the alarm here, had it the votes.</summary>
    public Member? Caller { get; set; }

    /// <summary>When an alarm last ended without its votes.</summary>
    public double UnconfirmedS { get; set; } = double.NegativeInfinity;

    /// <summary>When an alarm last stopped waiting because its neighbours had gone out of reach.</summary>
    public double UnansweredS { get; set; } = double.NegativeInfinity;
}
