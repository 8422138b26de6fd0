using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Forecasting;
using Edge.Inference.GroundMotion;
using Edge.Inference.Messages;
using MathNet.Numerics.Distributions;

namespace Edge.Inference.Alarms;

/// <summary>The warnings of one event: the motion since its onset, the PGV that it is expected to reach, and what has been said.</summary>
/// <param name="onset">An index into the ring.</param>
/// <param name="fromP">Whether the onset is a trigger's. Otherwise it is only where the shaking was noticed.</param>
internal sealed class Forecast(StationEvent earthquake, long onset, bool fromP, WarningSettings settings)
{
    /// <summary>How far back <see cref="Accept"/> takes frames that were not yet believed when they came.</summary>
    public const int AcceptedLength = SampleRing.RateHz;

    private const int Frame = SampleRing.FrameLength;
    private const int LevelLength = 3 * SampleRing.RateHz, RepeatLength = 2 * SampleRing.RateHz;
    private const double LevelPdCm = 0.2, LevelTauCS = 0.6;

    // On less than this, τc is the period of the noise.
    private const double LeastPvCmS = 0.02, LeastPdOverNoise = 2;

    // A rise worth a message: about a third of an intensity unit, and not far below what people feel.
    private const double Rise = 1.25, LeastRisingCmS = 0.1;

    // People act on the highest of an event's estimates, and the highest of hundreds of medians is far too high.
    // So the estimate lies this many standard deviations under the median, and follows it over a second.
    private const double Caution = 1.25, SmoothingLength = SampleRing.RateHz;

    // How far the fitted relation may move the model's forecast, as a factor. It may raise it less, since it takes a fault for the ground.
    private const double LeastShift = 1 / 3.0, MostShift = 1.5;

    // Most needless alarms come from the first second of a faint P, and a forecast this many times the velocity so far.
    private const double MostGrowth = 15;

    private Buildup buildup;
    private bool suitsRelation;
    private long expectedAt;
    private double comingLog10 = double.NaN;
    private long acceptedUntil, strongAt;
    private double measuredCmS;
    private double sigmaLog10;
    private WarningBasis basis;
    private double? tauCS;
    private int? level;

    private double publishedCmS;
    private long publishedAt;
    private string? publishedAlarm;
    private bool levelPublished;

    public StationEvent Event => earthquake;

    public long Onset => onset;

    public double EstimateCmS { get; private set; }

    /// <summary>That the shaking reaches the alarm level, or already has.</summary>
    public double Probability { get; private set; }

    /// <summary>Whether a warning of this event has had the alarm up.</summary>
    public bool HasAlarmed { get; private set; }

    /// <summary>Whether the latest <see cref="Expect"/> found the alarm level likely enough.</summary>
    public bool CallsForAlarm { get; private set; }

    /// <summary>Takes the motion up to a frame that is believed to be the ground's, or is too slight to matter.</summary>
    /// <param name="noiseCmS">Velocity under this is the sensor's own, and is not measured shaking.</param>
    public void Accept(MotionIntegrator motion, SensorGain gain, SampleFlaws flaws, double noiseCmS, long end)
    {
        bool horizontals = gain.MeasuresHorizontals(flaws);
        double ClearCmS(MotionPeaks peaks) => (horizontals ? peaks.HorizontalCmS : peaks.PvCmS) is var cmS && cmS >= noiseCmS ? cmS : 0;

        // A relation's prediction can fall as the horizontals grow, and the highest counts. So frames are taken in their order.
        long start = Math.Max(Math.Max(onset, acceptedUntil), end - AcceptedLength);
        for (long frameEnd = end - Math.Max(0, end - 1 - start) / Frame * Frame; frameEnd <= end; frameEnd += Frame)
        {
            buildup = buildup.Then(motion.Sum(frameEnd - Frame, frameEnd));
            if (settings.Relation is { } relation && (frameEnd == end || frameEnd > onset + PgvRelation.SettlingLength))
            {
                Estimate(relation.NeedsHorizontals && !horizontals ? PgvRelation.Vertical : relation, frameEnd);
            }
        }

        acceptedUntil = end;
        measuredCmS = ClearCmS(buildup.Peaks);
        strongAt = ClearCmS(motion.Latest.Peaks) >= settings.AlarmPgvCmS ? end : strongAt;
        suitsRelation = gain.Kind == MotionKind.Acceleration && gain.LiveAxes(flaws) == 3 && buildup.Peaks.AnyCmS >= noiseCmS;
    }

    /// <summary>Takes the model's word on what is to come. The estimate is that, or the PGV so far if it is higher.</summary>
    /// <param name="alarmProbability">What calls for the alarm; null while the earthquake is not believed.</param>
    public void Expect(Outlook outlook, double? alarmProbability, long end)
    {
        double medianCmS = outlook.MedianCmS, shift = Shift(medianCmS, end);
        double comingProbability = outlook.ProbabilityOf(settings.AlarmPgvCmS / shift);
        Probability = measuredCmS >= settings.AlarmPgvCmS ? 1 : comingProbability;
        CallsForAlarm = (HasAlarmed && strongAt != end ? comingProbability : Probability) >= alarmProbability;

        sigmaLog10 = outlook.SigmaLog10;
        double cautiousLog10 = Math.Log10(medianCmS) - Caution * sigmaLog10, share = Math.Min(0.5, (end - expectedAt) / SmoothingLength);
        comingLog10 = double.IsNaN(comingLog10) ? cautiousLog10 : comingLog10 + share * (cautiousLog10 - comingLog10);
        expectedAt = end;

        // An alarm does not wait for the smoothing, and nor does its estimate.
        double comingCmS = Math.Max(double.Exp10(comingLog10), CallsForAlarm ? Math.Min(shift * medianCmS, settings.AlarmPgvCmS) : 0);
        EstimateCmS = Math.Max(comingCmS, measuredCmS);
        basis = fromP && comingCmS > measuredCmS ? WarningBasis.PWave : WarningBasis.Shaking;
    }

    /// <summary>Measures τc and the alert level once the first 3 s are in.</summary>
    public void Classify(MotionIntegrator motion, long end)
    {
        if (fromP && level is null && end >= onset + LevelLength)
        {
            long last = onset + LevelLength + Frame / 2;
            MotionPeaks first = motion.Peaks(onset, last), before = motion.Peaks(onset - LevelLength, onset);
            tauCS = first.PvCmS >= LeastPvCmS && first.PdCm >= LeastPdOverNoise * before.PdCm ? motion.Sum(onset, last).PeriodS : null;
            level = (first.PdCm >= LevelPdCm ? 2 : 0) + (tauCS >= LevelTauCS ? 1 : 0);
        }
    }

    /// <summary>The message that is due: the alarm has gone up, come down or been renewed, the estimate has risen, or the level has become known.</summary>
    public WarningMessage? TakeNews(AlarmLatch alarm, long end)
    {
        bool risen = EstimateCmS >= Math.Max(Rise * publishedCmS, LeastRisingCmS);
        bool classified = level is not null && !levelPublished && EstimateCmS > 0;
        bool repeated = alarm.IsRenewed && (publishedAlarm != alarm.Id || end - publishedAt >= RepeatLength);
        bool lowered = publishedAlarm is not null && !alarm.IsUp;
        if (!risen && !classified && !repeated && !lowered)
        {
            return null;
        }

        publishedCmS = Math.Max(publishedCmS, EstimateCmS);
        publishedAt = end;
        publishedAlarm = alarm.Id;
        HasAlarmed |= alarm.IsUp;
        levelPublished = level is not null;
        MotionPeaks peaks = buildup.Peaks;

        // An event that has inherited the alarm may have no estimate of its own yet.
        double pgvCmS = alarm.PgvCmS = alarm.IsUp && EstimateCmS == 0 ? alarm.PgvCmS : EstimateCmS;
        return new WarningMessage(
            earthquake.NextHeader("warning"), alarm.IsUp, basis, pgvCmS, Intensity.MmiFromPgv(pgvCmS), sigmaLog10, peaks.PaGal, peaks.PvCmS, peaks.PdCm, tauCS, level)
        {
            AlarmId = alarm.Id,
            Probability = Probability,
        };
    }

    /// <summary>Takes over an alarm that an earlier event has announced, so that this one says when it comes down.</summary>
    public void Inherit(AlarmLatch alarm) => publishedAlarm = alarm.Id;

    /// <summary>
    /// The factor on the model's forecast. The model and the fitted relation err on different records, and their geometric mean beats both.
    /// The relation knows only whole accelerometers without noise, and cannot see that the shaking is over, so it has a say only until the alarm.
    /// </summary>
    private double Shift(double medianCmS, long end)
    {
        if (HasAlarmed || !suitsRelation)
        {
            return 1;
        }

        PgvRelation relation = PgvRelation.ThreeComponent;
        double fittedCmS = Math.Max(relation.PredictCmS(PgvTerms.Of(buildup)), relation.BackstopCmS(buildup.Peaks));
        double shift = Math.Clamp(Math.Sqrt(fittedCmS / medianCmS), LeastShift, MostShift);

        // While a fault hides the ground, the velocity so far is out of date and sets no bound.
        return acceptedUntil == end ? Math.Min(shift, MostGrowth * buildup.Peaks.AnyCmS / medianCmS) : shift;
    }

    private void Estimate(PgvRelation relation, long end)
    {
        bool applies = double.IsInfinity(relation.WindowS) || (fromP && end - onset <= relation.WindowS * SampleRing.RateHz);
        double predicted = applies ? relation.PredictCmS(PgvTerms.Of(buildup)) : 0, observed = relation.BackstopCmS(buildup.Peaks);
        if (Math.Max(predicted, observed) > EstimateCmS)
        {
            EstimateCmS = Math.Max(predicted, observed);
            sigmaLog10 = relation.SigmaLog10;
            Probability = Normal.CDF(0, Math.Max(sigmaLog10, 1e-6), Math.Log10(EstimateCmS / settings.AlarmPgvCmS));
            basis = fromP && predicted >= observed ? WarningBasis.PWave : WarningBasis.Shaking;
        }
    }
}
