using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Alarms;
using Edge.Inference.GroundMotion;
using Edge.Inference.Messages;

namespace Edge.Inference.Stations;

/// <summary>
/// Lets the sensor that <see cref="SensorChoice"/> finds best speak for the station, frame by frame, and hands it the triggers.
/// The others stand by, and one that finds an earthquake takes over if the lead may have missed it.
/// </summary>
internal sealed class WarningRouter(List<Sensor> sensors, PipelineOptions options, WarningSettings settings, StationReporter reporter)
{
    private const int MaxWaitingTriggers = 8;

    /// <summary>A trigger this far ahead of the warning sensor comes from another clock, and would wait for ever.</summary>
    private const double MaxTriggerLeadS = 30;

    /// <summary>A trigger this old, from a sibling's backlog or from before a change of sensor, has no P left to measure.</summary>
    private const double MaxTriggerAgeS = 10;

    private readonly SensorChoice choice = new(sensors);
    private readonly AlarmLatch alarm = new();
    private readonly List<Trigger> waiting = [];
    private Trigger? latest;
    private SensorWatch? lead;
    private Timestamp? lastFrame;
    private long frames;
    private bool started;
    private bool saidNoGain;

    public WarningSettings Settings { get; set; } = settings;

    public Sensor? Sensor => lead?.Sensor;

    public SensorGain? Gain => lead?.Gain;

    public bool InEvent => lead?.Monitor is { InEvent: true };

    public Coverage Coverage => lead is null
        ? new Coverage(started ? CoverageState.NoGain : CoverageState.NoData, null, Axes.None, null, frames)
        : new Coverage(lead.State, lead.Sensor, lead.LiveAxes, lastFrame, frames) { Noise = lead.Monitor?.Noise };

    /// <returns>Null without a gain or a live axis, and in a sensor's first seconds.</returns>
    public SensorNoise? NoiseOf(Sensor sensor) => choice.WatchOf(sensor) is { LiveAxes: not Axes.None } watch ? watch.Monitor?.Noise : null;

    /// <summary>A channel, a gain or a stream has changed.</summary>
    public void Reconsider() => choice.ForgetGains();

    /// <summary>The trigger may come from a sensor that is ahead of ours, so it waits for ours to get there.</summary>
    public void OnTrigger(StationEvent earthquake, Timestamp onset)
    {
        if (waiting.Count == MaxWaitingTriggers)
        {
            waiting.RemoveAt(0);
        }

        waiting.Add(new Trigger(earthquake, onset));
    }

    public void Step(Sensor sensor)
    {
        started = true;
        MoveTo(choice.Best(lead, alarm.IsUp));
        if (choice.WatchOf(sensor) is not { } watch)
        {
            return;
        }

        if (watch.Monitor is not { } monitor || (!monitor.InEvent && monitor.Settings != Settings))
        {
            watch.Monitor = monitor = new GroundMotionMonitor(sensor.Ring, watch.Gain, Settings, options.AlarmModel(), alarm, reporter, options.Work, watch.Noise);
        }

        if (watch != lead)
        {
            if (!monitor.StandBy(sensor.Position) || !HasASay(watch))
            {
                return;
            }

            MoveTo(watch);
        }

        HandOverTriggers(sensor, monitor);
        monitor.Step(sensor.Position);
        lastFrame = sensor.Ring.TimeAt(sensor.Position - 1);
        frames++;
    }

    public void StreamEnded(Sensor sensor)
    {
        if (sensor == Sensor)
        {
            Close();
            waiting.Clear();
        }

        choice.WatchOf(sensor)?.Monitor = null;
    }

    /// <summary>
    /// An accelerometer that has seen the motion has the last word, for a geophone clips on any knock. Only a sensor that has
    /// stopped may have missed what another sensor saw.
    /// </summary>
    private bool HasASay(SensorWatch standby)
    {
        if (!SensorChoice.IsFit(standby))
        {
            return false;
        }

        bool mayHaveMissed = lead!.Sensor.Pace.HasPaused || (standby.IsAccelerometer && !lead.IsAccelerometer);
        return lead.Sensor.Pace.IsOverdue || (mayHaveMissed && lead.Monitor is not { ExpectsStrongShaking: true });
    }

    private void MoveTo(SensorWatch? best)
    {
        if (best is null && !saidNoGain)
        {
            saidNoGain = true;
            string remedy = options.Inventory.IsEmpty ? "Give a sensitivity or an inventory" : "Correct the inventory, or give a sensitivity";
            reporter.Notice($"triggers only, no warnings: its gain is unknown. {remedy}.");
        }

        if (best != lead)
        {
            Close();
            lead = best;
        }
    }

    /// <summary>Ends the lead's reports. The next one hears of the earthquake that it was following.</summary>
    private void Close()
    {
        if (latest is { } trigger && InEvent && Sensor!.Time.SecondsSince(trigger.Onset) < MaxTriggerAgeS)
        {
            waiting.Insert(0, trigger);
        }

        lead?.Monitor?.Complete();
        latest = null;
    }

    private void HandOverTriggers(Sensor sensor, GroundMotionMonitor to)
    {
        while (waiting.Count > 0)
        {
            Trigger trigger = waiting[0];
            double index = sensor.Ring.IndexAt(trigger.Onset), leadS = (index - sensor.Position) / SampleRing.RateHz;
            if (leadS is >= 0 and <= MaxTriggerLeadS)
            {
                return;
            }

            waiting.RemoveAt(0);
            if (leadS is < 0 and > -MaxTriggerAgeS && index >= sensor.Ring.Oldest)
            {
                to.OnTrigger(trigger.Event, index);
                latest = trigger;
            }
        }
    }

    private readonly record struct Trigger(StationEvent Event, Timestamp Onset);
}
