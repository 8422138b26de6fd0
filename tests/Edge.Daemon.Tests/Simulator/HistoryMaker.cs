using Edge.Acquisition.Streams;

namespace Edge.Daemon.Tests.Simulator;

/// <summary>Draws the history of a seed. It knows no particular bug: kinds, targets, times and sizes are drawn apart.</summary>
internal sealed class HistoryMaker(int seed)
{
    /// <summary>One history in this many runs the shipped networks.</summary>
    public const int NetworkShare = 100;

    private const int MostFaults = 5;

    /// <summary>The host learns a link's usual delay within this time.</summary>
    private const double LearningS = 12;

    private static readonly FaultKind[] BrokerKinds = [FaultKind.BrokerCloses, FaultKind.BrokerHangs];

    private static readonly FaultKind[] Kinds =
    [
        .. Enum.GetValues<FaultKind>().Except([.. BrokerKinds, FaultKind.StampsPartWays]),
        .. Enumerable.Repeat(FaultKind.StampsShifted, 4), .. Enumerable.Repeat(FaultKind.ChannelSilent, 3), .. Enumerable.Repeat(FaultKind.LinkStalls, 2),
    ];

    private static readonly double[] Steps = [0.3, 1, 1.5, 3, 8, 20, 40, 300, 3600, 86_400, 6e8];

    private readonly Random random = new(seed);

    public History Make()
    {
        Layout layout = OneOf([.. Enum.GetValues<Layout>(), Layout.Shake4D, Layout.Shake4D]);
        int packetFrames = layout == Layout.Coarse ? OneOf(20, 50, 100) : OneOf(10, 25, 25, 25, 50, 100);
        Company company = Chance(0.85) ? Company.None : OneOf(Company.Gateway, Company.Devices, Company.Listener);
        var site = new Site(
            company == Company.Listener ? Layout.Accelerometer : layout, packetFrames, random.Next(Ground.Quakes.Count), OneOf(30, 30, 30, 45, 45, 70),
            Networks: seed % NetworkShare == 0, company, Votes: company == Company.None ? 1 : OneOf(1, 2, 2, 3));
        SiteChannel[] channels = site.Channels();
        List<Fault> faults = [];
        for (int wanted = random.Next(1, MostFaults + 1); faults.Count < wanted;)
        {
            faults.Add(DrawFault(site, channels));
            if (!IsFair(site, channels, faults))
            {
                faults.RemoveAt(faults.Count - 1);
            }
        }

        return new History(seed, site, faults) { JustBooted = Chance(0.3) || NeedsDoubt(faults), Announces = Chance(0.5), PacketByPacket = Chance(0.2), DoesBackgroundWork = Chance(0.02) };
    }

    /// <summary>Whether any daemon could keep the invariant. docs/simulator.md gives the reasons.</summary>
    public static bool IsFair(Site site, SiteChannel[] channels, IReadOnlyList<Fault> faults)
    {
        double fromS = site.PArrivalS - Invariant.RecoveryS, untilS = site.PArrivalS + Ground.ShakingS;
        bool strikesLate = faults.Any(fault => fault.StrikesIn(fromS, untilS));
        return (!strikesLate || Invariant.HasSoundChannel(site, channels, faults, fromS, untilS))
            && !faults.Any(fault => LooksLikeRest(site, fault) || LooksLikeSlowClock(fault, faults) || LeavesNoTrueClock(fault, faults))
            && !faults.Any(fault => LooksLikeStep(fault, faults) || LooksLive(fault, channels, faults) || IsWaitedFor(fault, channels))
            && faults.Count(fault => fault.Kind == FaultKind.LinkReorders) < 2;
    }

    /// <summary>A host that has long been up trusts its clock until it has seen live data, so a wrong clock could vouch for a first backlog.</summary>
    private static bool NeedsDoubt(List<Fault> faults) => faults.Exists(fault => fault is { Kind: FaultKind.WallClockWrong, FromS: < 0.25 })
        || (faults.Exists(fault => fault.Steps) && faults.Exists(fault => fault.Kind == FaultKind.LinkStalls) && faults.Exists(fault => fault.Spoils(-1, LearningS)));

    /// <summary>Part of a station sends a backlog whose stamps, through a small step, are for a moment those of the present.</summary>
    private static bool LooksLive(Fault stall, SiteChannel[] channels, IReadOnlyList<Fault> faults) => stall.Kind == FaultKind.LinkStalls && PartsAStation(stall.Channels, channels)
        && faults.Any(step => step.Steps && Math.Abs(step.Size) <= stall.UntilS - stall.FromS && step.StrikesIn(stall.FromS - 1, stall.UntilS));

    /// <summary>A component that stays a few seconds late is waited for again after a minute, and the station then says that it is late.</summary>
    private static bool IsWaitedFor(Fault fault, SiteChannel[] channels) =>
        fault is { Kind: FaultKind.LinkDelays, Size: > 0.5 and <= 5 } && PartsAStation(fault.Channels, channels) && fault.UntilS - fault.FromS > 55;

    private static bool LooksLikeRest(Site site, Fault fault) =>
        site.Layout == Layout.Coarse && fault.Kind is FaultKind.ChannelFlat or FaultKind.ChannelZeros or FaultKind.ChannelInvalid;

    /// <summary>A steady delay can be told from a slow clock only if it sets in on an unbroken stream.</summary>
    private static bool LooksLikeSlowClock(Fault delay, IReadOnlyList<Fault> faults) => delay.Kind == FaultKind.LinkDelays
        && (delay.FromS < LearningS || faults.Any(other => !ReferenceEquals(other, delay) && (other.Channels & delay.Channels) != 0 && other.Spoils(delay.FromS - LearningS, delay.UntilS)));

    /// <summary>Of two sensors that disagree, only the host and their pace can say which is right.</summary>
    private static bool LeavesNoTrueClock(Fault parting, IReadOnlyList<Fault> faults) =>
        parting.Kind == FaultKind.StampsPartWays && faults.Any(other => !ReferenceEquals(other, parting) && (other.Steps || other.Kind == FaultKind.LinkStalls));

    /// <summary>Data sent again with the stamps of an earlier clock, or for a time that was mostly lost, look like another step.</summary>
    private static bool LooksLikeStep(Fault resending, IReadOnlyList<Fault> faults) => resending.Kind == FaultKind.LinkResends
        && faults.Any(other => (other.Kind <= FaultKind.StampsWild || other.Kind == FaultKind.LinkLoses) && (other.Channels & resending.Channels) != 0
            && other.Spoils(resending.FromS - resending.Size - 1, resending.FromS));

    private Fault DrawFault(Site site, SiteChannel[] channels)
    {
        FaultKind kind = site.Devices > 1 && Chance(0.25) ? OneOf(BrokerKinds) : OneOf(Kinds);
        double fromS = Math.Round(random.Next(10) switch
        {
            0 => 0,
            < 4 => site.PArrivalS + Between(-4, 2),
            _ => Between(0, site.PArrivalS),
        }, 2);
        double lastsS = Math.Round(0.2 * Math.Pow(250, random.NextDouble()), 2);
        double untilS = Chance(0.3) ? double.PositiveInfinity : fromS + lastsS;
        int neighbour = random.Next(1, 3);
        int touched = kind switch
        {
            FaultKind.BrokerCloses or FaultKind.BrokerHangs => Mask(channels, channel => channel.Place > 0),
            FaultKind.WallClockWrong or FaultKind.PipelineHangs when site.Devices > 1 && Chance(0.5) => Mask(channels, channel => channel.Place == neighbour),
            >= FaultKind.WallClockWrong => Fault.OwnHost,
            _ => DrawTarget(kind, channels),
        };
        return kind switch
        {
            FaultKind.StampsShifted when PartsAStation(touched, channels) => new Fault(FaultKind.StampsPartWays, touched, fromS, untilS, DrawSize(kind)),
            FaultKind.LinkStalls => new Fault(kind, touched, fromS, fromS + OneOf(lastsS, Between(20, 60)), OneOf(3, 10, 1000)),
            FaultKind.LinkResends => new Fault(kind, touched, fromS + OneOf(0, 30), double.PositiveInfinity, Math.Round(Between(1, 50))),
            _ => new Fault(kind, touched, fromS, untilS, DrawSize(kind)),
        };
    }

    private double DrawSize(FaultKind kind) => kind switch
    {
        FaultKind.StampsShifted or FaultKind.WallClockWrong => OneOf(Steps) * OneOf(-1, 1),
        FaultKind.StampsDrift => OneOf(-2e-4, 2e-4),
        FaultKind.LinkLoses => OneOf(0.02, 0.1, 0.3, 0.7),
        FaultKind.LinkDelays => OneOf(0.5, 1, 2.5, 8, 20, 40),
        FaultKind.HookSlow => OneOf(1, 18, 1000),
        _ => 0,
    };

    /// <summary>One channel, one sensor, one station or everything. A sensor's components share their clock, and are calibrated together.</summary>
    private int DrawTarget(FaultKind kind, SiteChannel[] channels)
    {
        SiteChannel one = OneOf(channels);
        int reach = random.Next(kind is <= FaultKind.StampsDrift or FaultKind.ChannelCalibrating ? 1 : 0, 4);
        return Mask(channels, other => reach switch
        {
            0 => other == one,
            1 => other.Place == one.Place && other.Id.Sensor == one.Id.Sensor,
            2 => other.Place == one.Place,
            _ => true,
        });
    }

    private static bool PartsAStation(int touched, SiteChannel[] channels)
    {
        int own = Mask(channels, channel => channel.Place == 0);
        return (touched & own) != 0 && (touched & own) != own;
    }

    private static int Mask(SiteChannel[] channels, Func<SiteChannel, bool> isTouched) => channels.Select((channel, index) => isTouched(channel) ? 1 << index : 0).Sum();

    private T OneOf<T>(params ReadOnlySpan<T> choices) => choices[random.Next(choices.Length)];

    private bool Chance(double share) => random.NextDouble() < share;

    private double Between(double least, double most) => least + (most - least) * random.NextDouble();
}
