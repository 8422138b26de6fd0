using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Forecasting;
using Edge.Inference.GroundMotion;
using Edge.Inference.Messages;
using Edge.Inference.Work;

namespace Edge.Inference.Alarms;

/// <summary>
/// Watches one unbroken stream. Whenever the motion stands above the sensor's own noise, the model is asked whether it
/// is an earthquake and how hard it may shake, and that alone raises the alarm. A trigger only names the event, gives
/// its onset, and has its shaking reported whatever the model thinks.
/// </summary>
/// <param name="knownNoise">What was learned of this sensor before a gap, so that shaking which is under way is not taken for its noise.</param>
internal sealed class GroundMotionMonitor(
    SampleRing ring, SensorGain gain, WarningSettings settings, IShakingModel model, AlarmLatch alarm, StationReporter reporter, IWorkQueue work, NoiseFloor? knownNoise = null)
{
    private const int Second = SampleRing.RateHz, Frame = SampleRing.FrameLength;

    // A monitor that joins a running stream first learns the noise from this much of its past.
    private const int Priming = 30 * Second;

    private const int WarmUp = 2 * Second, AwakeAfterMotion = 2 * Second, AwakeAfterOnset = 4 * Second, ForgetAfter = 25 * Second;
    private const int CalibrationLength = 3 * Second, LookBack = 8 * Second, OneArrival = 5 * Second, RingingLength = 30 * Second, HeldLength = 3 * Second;

    // Motion that is there when data return, and was not before the gap, is judged for this long as having lost its onset.
    private const int LostOnsetLength = 20 * Second;

    // While the alarm is up nothing is urgent, and a gateway may have a thousand stations shaking.
    private const int AlarmedStride = 5 * Frame;

    // As shares of the alarm level: the RMS in gal that wakes the model, motion too slight to need its word,
    // a forecast worth an event with no trigger, and motion strong enough to keep the alarm up.
    private const double WakingShare = 0.015, SlightShare = 0.03, TellingShare = 0.15, StrongShare = 0.5;

    // What is measured can be a fault on top of an earthquake. It is the ground's if the model expects this share of it.
    private const double PlausibleShare = 0.5;

    // In its first frame, a fault during a small earthquake looks like a violent S wave. So a frame with this many times
    // the acceleration of the second before it does not inherit the belief.
    private const double Leap = 6;

    // A vertical that has less of the horizontals' motion than this gives only its own noise.
    private const double DeafShare = 0.02;

    private const double CodaDecay = 0.999, OverCoda = 2;

    // No earthquake lasts longer. What does is learned as noise, believed or not.
    private const int LongestEarthquake = 300 * Second;

    private readonly MotionIntegrator motion = new(ring, gain);
    private readonly NoiseFloor noise = knownNoise ?? new();
    private readonly bool followsGap = knownNoise?.Known is not null;
    private readonly DoubtNotices doubts = new(ring, reporter);
    private Judgement? judgement;
    private Episode? episode;
    private long position = -1;
    private long wokeAt, awakeUntil, calmAt, heldUntil;

    // The latest made-up sample in an event, or else the beginning of the stream.
    private long splicedAt;

    // What was left of the last earthquake when its episode closed. It must not open another.
    private double codaCmS;

    public bool InEvent => episode is not null;

    /// <summary>Null in a stream's first seconds.</summary>
    public SensorNoise? Noise => noise.Known;

    public WarningSettings Settings => settings;

    /// <summary>Whether the model believes in an earthquake, and finds the alarm level likely enough.</summary>
    public bool ExpectsStrongShaking => Believes && judgement!.Outlook.ProbabilityOf(settings.AlarmPgvCmS) >= AlarmProbability;

    private double AlarmProbability => settings.AlarmProbability ?? model.Spec.AlarmProbability;

    private bool Believes => judgement is { Believes: true };

    private double StrongCmS => Math.Max(StrongShare * settings.AlarmPgvCmS, noise.Known?.LeastCmS ?? 0);

    /// <summary>Call before the <see cref="Step"/> of the frame that declared the trigger.</summary>
    public void OnTrigger(StationEvent earthquake, double onsetIndex)
    {
        long onset = (long)Math.Round(onsetIndex);
        if (episode is { WasBelieved: false } && onset - episode.Start > OneArrival)
        {
            // A knock is not part of the earthquake that follows it.
            Close();
        }

        Begin(earthquake, onset, fromP: true);
        awakeUntil = Math.Max(awakeUntil, onset + AwakeAfterOnset);
    }

    /// <summary>Takes the frame that ends at this index.</summary>
    public void Step(long end)
    {
        Measure(end);
        if (end >= awakeUntil && episode is null && !alarm.IsUp)
        {
            Rest(end);
            doubts.Step(end, believed: false);
            return;
        }

        bool calibration = IsCalibrating(end);
        splicedAt = ring.FlawsIn(end - Frame, end).HasFlag(SampleFlaws.Mended) ? end : splicedAt;
        Judge(end, calibration);
        NoteDoubt(end, calibration);
        Decide(end, calibration);
        if (episode is not null)
        {
            Report(episode, end, calibration);
        }
    }

    /// <summary>Takes a frame without a word, for a sensor that may have to take over. <see cref="Step"/> may follow for the same frame.</summary>
    /// <returns><see cref="ExpectsStrongShaking"/>, which holds for as long as it may take to miss the sensor that leads.</returns>
    public bool StandBy(long end)
    {
        Measure(end);
        if (alarm.IsUp || end >= awakeUntil || motion.Peaks(end - Second, end).AnyCmS < SlightShare * settings.AlarmPgvCmS)
        {
            Rest(end);
        }
        else if (end >= heldUntil)
        {
            Judge(end, IsCalibrating(end));
            heldUntil = ExpectsStrongShaking ? end + HeldLength : 0;
        }

        return ExpectsStrongShaking;
    }

    /// <summary>The stream has ended, or another sensor has taken over: sends the final report of any shaking.</summary>
    public void Complete()
    {
        Close();
        doubts.Flush();
    }

    private void Measure(long end)
    {
        position = position >= 0 ? position : Math.Min(end - Frame, Math.Max(end - Priming, (ring.Oldest + Frame - 1) / Frame * Frame));
        while (position < end)
        {
            position += Frame;
            motion.Step(position);
            calmAt = Believes || alarm.IsUp ? calmAt : position;
            noise.Step(motion.Latest, gain.LiveAxes(ring.FlawsIn(position - 1, position)), learn: calmAt == position || position - calmAt > LongestEarthquake);
            codaCmS = Math.Max(codaCmS * CodaDecay, 1e-6);
            if (noise.IsExceeded && noise.LatestGal >= WakingShare * settings.AlarmPgvCmS)
            {
                wokeAt = position < awakeUntil ? wokeAt : position;
                awakeUntil = Math.Max(awakeUntil, position + AwakeAfterMotion);
            }
        }
    }

    private bool IsCalibrating(long end) => ring.FlawsIn(end - CalibrationLength, end).HasFlag(SampleFlaws.Calibration);

    private void Rest(long end)
    {
        heldUntil = 0;
        judgement?.Rest();
        judgement = end < awakeUntil + ForgetAfter ? judgement : null;
    }

    private void Judge(long end, bool calibration)
    {
        if (calibration || end >= awakeUntil || end < WarmUp)
        {
            judgement?.Rest();
        }
        else if (alarm.IsUp ? !Believes || end % AlarmedStride == 0 : end >= heldUntil)
        {
            judgement ??= new Judgement(ring, gain, motion, model);
            if (Believes && !alarm.IsUp && motion.Latest.Peaks.AnyGal > Leap * motion.Peaks(end - Frame - Second, end - Frame).AnyGal)
            {
                judgement.Reconsider();
            }

            judgement.Update(end, onsetWasLost: followsGap && wokeAt < WarmUp && end < LostOnsetLength, StrongCmS);
        }
    }

    private void NoteDoubt(long end, bool calibration)
    {
        bool isNoEarthquake = !Believes && !alarm.IsUp && episode is not { WasBelieved: true };
        if (isNoEarthquake && noise.IsExceeded && motion.Latest.Peaks.AnyCmS >= StrongCmS)
        {
            doubts.Doubt(end, calibration);
        }

        // A splice in the shaking would otherwise keep the alarm up long after the ground has stopped.
        if (isNoEarthquake || (!Believes && end - splicedAt < RingingLength))
        {
            motion.ForgetFault(end);
        }

        doubts.Step(end, Believes);
    }

    private void Decide(long end, bool calibration)
    {
        Timestamp time = ring.TimeAt(end - 1);
        if (alarm.IsUp)
        {
            // An alarm that has outlived its episode or its stream still needs one, to say when it comes down.
            BeginUnlessBegun(end);
            alarm.Step(time, Believes, strong: !calibration && motion.Latest.Peaks.AnyCmS >= StrongCmS);
        }

        Outlook? outlook = judgement is { IsCurrent: true } ? judgement.Outlook : null;
        bool likely = settings.Relation is null && ExpectsStrongShaking;
        bool telling = Believes && outlook!.MedianCmS >= Math.Max(TellingShare * settings.AlarmPgvCmS, OverCoda * codaCmS);
        if (likely || telling || (!calibration && IsStrongWithNoTrigger(end)))
        {
            BeginUnlessBegun(end);
        }

        if (episode is not { Forecast: var forecast })
        {
            return;
        }

        episode.WasBelieved |= Believes || alarm.IsUp;
        bool accepted = !calibration && IsGround(outlook, end);
        if (accepted)
        {
            forecast.Accept(motion, gain, ring.FlawsIn(end - 1, end), noise.Known?.LeastCmS ?? 0, end);
        }

        if (settings.Relation is null && outlook is not null && (accepted || Believes))
        {
            forecast.Expect(outlook, Believes ? AlarmProbability : null, end);
        }

        if (Believes && (settings.Relation is null ? forecast.CallsForAlarm : accepted && IsRelationAlarmed(forecast, outlook!)))
        {
            alarm.Raise(forecast.Event, time);
        }
    }

    /// <summary>Strong motion is reported whatever the model thinks, also where no trigger will come: without a vertical, or after an onset that was lost.</summary>
    private bool IsStrongWithNoTrigger(long end)
    {
        if (!noise.IsExceeded || motion.Latest.Peaks.AnyCmS < Math.Max(StrongCmS, OverCoda * codaCmS))
        {
            return false;
        }

        MotionPeaks peaks = motion.Peaks(end - Second, end);
        return !gain.Measures(Component.Vertical, ring.FlawsIn(end - 1, end))
            || peaks.PaGal < DeafShare * peaks.HorizontalGal
            || ring.FlawsIn(wokeAt - Second, Math.Min(end, wokeAt + Second)).HasFlag(SampleFlaws.Mended);
    }

    /// <summary>Whether the last second's peaks are the ground's, or too slight for it to matter.</summary>
    private bool IsGround(Outlook? outlook, long end)
    {
        double cmS = motion.Peaks(end - Forecast.AcceptedLength, end).AnyCmS;
        return cmS < SlightShare * settings.AlarmPgvCmS || (Believes && outlook!.MedianCmS >= PlausibleShare * cmS);
    }

    /// <summary>A relation's estimate never falls, so it stops counting when the model sees that the shaking is over.</summary>
    private bool IsRelationAlarmed(Forecast forecast, Outlook outlook) =>
        forecast.Probability >= (settings.AlarmProbability ?? 0.5)
        && (!forecast.HasAlarmed || outlook.MedianCmS >= StrongShare * settings.AlarmPgvCmS);

    private void BeginUnlessBegun(long end)
    {
        if (episode is null)
        {
            Begin(reporter.BeginEvent(ring.TimeAt(end)), Math.Max(Math.Max(ring.Oldest, wokeAt - Second), end - LookBack), fromP: false);
        }
    }

    private void Begin(StationEvent earthquake, long onset, bool fromP)
    {
        var forecast = new Forecast(earthquake, onset, fromP, settings);
        forecast.Inherit(alarm);
        episode ??= new Episode(onset, forecast, new ShakingMeter(ring, gain, reporter, work, onset));
        episode.Follow(forecast);
    }

    private void Report(Episode current, long end, bool calibration)
    {
        current.Forecast.Classify(motion, end);
        if (current.Forecast.TakeNews(alarm, end) is { } warning)
        {
            reporter.Publish(warning with { MotionTime = ring.TimeAt(end - 1) });
        }

        if (calibration)
        {
            current.Skip(end);
        }
        else
        {
            current.Measure(motion, noise.IsExceeded, alarm.IsUp, StrongCmS, end);
        }

        if (current.IsOver(end))
        {
            Close();
        }
    }

    private void Close()
    {
        if (episode is { WasBelieved: true })
        {
            codaCmS = motion.Peaks(position - Episode.CalmLength, position).AnyCmS;
        }

        episode?.Finish();
        episode = null;
    }
}
