using Edge.Acquisition.Timeline;
using Edge.Inference.Messages;

namespace Edge.Inference.GroundMotion;

/// <summary>The warnings of one event: the motion since its onset, the highest estimate they have led to, and what has been said.</summary>
/// <param name="onset">An index into the ring.</param>
/// <param name="fromP">Whether the onset is a trigger's. Otherwise it is only where the shaking was noticed.</param>
internal sealed class Forecast(StationEvent earthquake, long onset, bool fromP, double alarmPgvCmS)
{
    /// <summary>The fault screen vouches for nothing in less time than this after P, so the relations are fitted without those frames.</summary>
    public const int SettlingLength = 6 * SampleRing.FrameLength;

    private const int LevelLength = 3 * SampleRing.RateHz;
    private const double LevelPdCm = 0.2, LevelTauCS = 0.6;

    // On less than this, τc is the period of the noise.
    private const double LeastPvCmS = 0.02, LeastPdOverNoise = 2;

    // A rise worth a message: about a third of an intensity unit, and not far below what people feel.
    private const double Rise = 1.25, LeastRisingCmS = 0.1;

    private Buildup buildup;
    private long acceptedUntil;
    private double estimateCmS, sigmaLog10, publishedCmS;
    private WarningBasis basis;
    private double? tauCS;
    private int? level;
    private bool levelPublished;

    public StationEvent Event => earthquake;

    public bool FromP => fromP;

    public bool Alarm => estimateCmS >= alarmPgvCmS;

    /// <summary>
    /// Takes the motion that the fault screen has just vouched for. Frames that it had held back are taken in their order,
    /// since the prediction can fall as the horizontals grow, and the highest one counts.
    /// </summary>
    public void Accept(MotionIntegrator motion, PgvRelation relation, long end)
    {
        const int frame = SampleRing.FrameLength;
        long start = Math.Max(Math.Max(onset, acceptedUntil), end - FaultScreen.VouchedLength);
        for (long frameEnd = end - Math.Max(0, end - 1 - start) / frame * frame; frameEnd <= end; frameEnd += frame)
        {
            buildup = buildup.Then(motion.Sum(frameEnd - frame, frameEnd));
            if (frameEnd == end || frameEnd > onset + SettlingLength)
            {
                Estimate(relation, frameEnd);
            }
        }

        acceptedUntil = end;
    }

    /// <summary>Measures τc and the alert level once the first 3 s are in.</summary>
    public void Classify(MotionIntegrator motion, long end)
    {
        if (fromP && level is null && end >= onset + LevelLength)
        {
            long last = onset + LevelLength + SampleRing.FrameLength / 2;
            MotionPeaks first = motion.Peaks(onset, last), before = motion.Peaks(onset - LevelLength, onset);
            tauCS = first.PvCmS >= LeastPvCmS && first.PdCm >= LeastPdOverNoise * before.PdCm ? motion.Sum(onset, last).PeriodS : null;
            level = (first.PdCm >= LevelPdCm ? 2 : 0) + (tauCS >= LevelTauCS ? 1 : 0);
        }
    }

    /// <summary>The message that is due, if the estimate has risen or the level has become known.</summary>
    public WarningMessage? TakeNews()
    {
        bool risen = estimateCmS >= Math.Max(Rise * publishedCmS, LeastRisingCmS) || (Alarm && publishedCmS < alarmPgvCmS);
        if (!risen && (level is null || levelPublished || estimateCmS == 0))
        {
            return null;
        }

        (publishedCmS, levelPublished) = (estimateCmS, level is not null);
        return new WarningMessage(
            earthquake.NextHeader("warning"), Alarm, basis, estimateCmS, Intensity.MmiFromPgv(estimateCmS), sigmaLog10,
            buildup.Peaks.PaGal, buildup.Peaks.PvCmS, buildup.Peaks.PdCm, tauCS, level);
    }

    private void Estimate(PgvRelation relation, long end)
    {
        bool applies = double.IsInfinity(relation.WindowS) || (fromP && end - onset <= relation.WindowS * SampleRing.RateHz);
        double predicted = applies ? relation.PredictCmS(PgvTerms.Of(buildup)) : 0, observed = relation.BackstopCmS(buildup.Peaks);
        if (Math.Max(predicted, observed) > estimateCmS)
        {
            (estimateCmS, sigmaLog10) = (Math.Max(predicted, observed), relation.SigmaLog10);
            basis = fromP && predicted >= observed ? WarningBasis.PWave : WarningBasis.Shaking;
        }
    }
}
