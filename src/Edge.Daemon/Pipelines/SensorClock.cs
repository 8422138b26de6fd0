namespace Edge.Daemon.Pipelines;

/// <summary>
/// Relates one sensor's stamps to the host's monotonic clock, so that a sample's age needs neither clock to be right.
/// The lag of a sample is its arrival less its stamp. Live data come at a steady lag, whatever it is, while a backlog's
/// lag falls as it catches up. The steady lag counts as age zero. Times are in seconds. Not thread-safe.
/// </summary>
internal sealed class SensorClock
{
    /// <summary>Two clocks that are this close agree.</summary>
    public const double AgreementS = 1.5;

    // How long a lag must hold, beyond two packets. Less will do for a known sensor whose stamps have only stepped.
    private const double SettleS = 4, ResettleS = 2.5;

    // A lag holds while it falls by no more than the first, and rises by no more than a packet and the second.
    private const double FallS = 0.3, RiseS = 2;

    /// <summary>A lag has not held across a longer silence, beyond two packets, though it be the same after it.</summary>
    private const double PauseS = 5;

    /// <summary>How fast two clocks may part. A crystal is ten times better, and a lag that grows faster is a delay.</summary>
    private const double Drift = 1e-3;

    private double heldLagS;
    private double heldSinceS;
    private double liveLagAtS;

    // What the lag gained where the stamps broke off. Unlike what it gains in an unbroken stream, that can be the clock's doing.
    private double steppedS;

    // From a break in the stamps until the lag holds again: the lag at the break, and when the newest sample was taken if none were lost.
    private (double LagS, double TakenS)? sinceBreak;
    private bool isHurrying;

    /// <summary>The lag of live data; null until it has been learnt.</summary>
    public double? LiveLagS { get; private set; }

    /// <summary>Whether the lag is holding now.</summary>
    public bool IsSteady { get; private set; }

    /// <summary>The stamp of the newest sample; null before the first.</summary>
    public double? NewestS { get; private set; }

    /// <summary>When that sample came.</summary>
    public double HeardAtS { get; private set; }

    /// <summary>The lag of the newest sample.</summary>
    public double LagS => HeardAtS - NewestS.GetValueOrDefault();

    /// <summary>
    /// Stamps that have broken off may come from a clock that stepped in the middle of a backlog. While they come faster than
    /// real time, this is the earliest that the newest sample can have been taken.
    /// </summary>
    public double? EarliestTakenS => isHurrying ? sinceBreak?.TakenS : null;

    /// <summary>The least lag since the stamps broke off, until it holds again. No sample came before it was taken, so any more is age.</summary>
    public double? LeastLagS { get; private set; }

    /// <param name="wallS">The host's wall clock at <paramref name="nowS"/>.</param>
    /// <param name="broken">The stamps do not continue those before.</param>
    public void Observe(double nowS, double wallS, double stampS, double packetS, bool broken)
    {
        double lagS = nowS - stampS;
        if (broken && NewestS is not null)
        {
            // In the middle of a backlog there is no telling how much of the new lag is the step's.
            steppedS += lagS - (IsSteady ? heldLagS : Math.Min(LagS, LiveLagS ?? LagS));
        }

        FollowBreak(lagS, stampS, packetS, broken);
        bool paused = nowS - HeardAtS > 2 * packetS + PauseS;
        if (NewestS is null || paused || (broken && lagS > LagS + FallS) || lagS < heldLagS - FallS || lagS > heldLagS + packetS + RiseS)
        {
            heldLagS = lagS;
            heldSinceS = nowS;
        }

        NewestS = stampS;
        HeardAtS = nowS;
        IsSteady = nowS - heldSinceS >= (LiveLagS is null ? SettleS : ResettleS) + 2 * packetS;
        if (IsSteady)
        {
            sinceBreak = null;
            LeastLagS = null;
            isHurrying = false;
            Learn(nowS, agreesWithHost: Math.Abs(wallS - stampS) <= AgreementS);
        }
    }

    private void FollowBreak(double lagS, double stampS, double packetS, bool broken)
    {
        if (NewestS is not { } newestS)
        {
            return;
        }

        if (broken)
        {
            LeastLagS = lagS;
            sinceBreak = (lagS, sinceBreak?.TakenS ?? HeardAtS - Math.Max(0, LagS - (LiveLagS ?? LagS)));
        }
        else if (sinceBreak is { } since)
        {
            sinceBreak = since with { TakenS = since.TakenS + stampS - newestS };
            LeastLagS = Math.Min(LeastLagS ?? lagS, lagS);
            isHurrying |= lagS < since.LagS - packetS - FallS;
        }
    }

    private void Learn(double nowS, bool agreesWithHost)
    {
        // The lag may have crept up from where it began to hold.
        double lagS = heldLagS = Math.Min(LagS, heldLagS + Drift * (nowS - Math.Max(liveLagAtS, heldSinceS)));
        if (LiveLagS is { } before && !agreesWithHost)
        {
            lagS = Math.Min(lagS, before + Math.Max(0, steppedS) + Drift * (nowS - liveLagAtS));
        }

        LiveLagS = lagS;
        liveLagAtS = nowS;
        steppedS = 0;
    }
}
