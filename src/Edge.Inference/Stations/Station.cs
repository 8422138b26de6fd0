using Edge.Acquisition.Streams;
using Edge.Inference.Detection;
using Edge.Inference.Messages;

namespace Edge.Inference.Stations;

/// <summary>A site with one or more sensors, which speaks once for each earthquake.</summary>
internal sealed class Station
{
    public const int MaxSensors = 4;

    /// <summary>A station counts as in an earthquake for at least this long after a trigger.</summary>
    private const double EventHoldS = 20;

    private readonly List<Sensor> sensors = [];
    private readonly StationReporter reporter;
    private readonly PipelineOptions options;
    private readonly FrameScheduler scheduler;
    private readonly TriggerArbiter arbiter;
    private readonly PickScheduler picks;
    private readonly WarningRouter warnings;
    private StationEvent? latestEvent;

    public Station(StationReporter reporter, StationSettings settings, PipelineOptions options, FrameScheduler scheduler, PickQueue? pickQueue)
    {
        (this.reporter, this.options, this.scheduler) = (reporter, options, scheduler);
        Settings = settings;
        arbiter = new TriggerArbiter(sensors);
        picks = new PickScheduler(pickQueue, reporter);
        warnings = new WarningRouter(sensors, options, Settings.Warning, reporter);
    }

    public StationId Id => reporter.Station;

    public StationSettings Settings { get; private set; }

    public IReadOnlyList<Sensor> Sensors => sensors;

    /// <summary>The newest sample that the station has been given.</summary>
    public Timestamp DataTime => reporter.DataTime;

    public long Triggers { get; private set; }

    public Timestamp? LatestOnset => arbiter.LatestOnset;

    /// <summary>The sensor that warnings come from; null while no gain is known.</summary>
    public Sensor? WarningSensor => warnings.Sensor;

    public GroundMotion.SensorGain? WarningGain => warnings.Gain;

    public Coverage Coverage => warnings.Coverage;

    public bool InEvent => warnings.InEvent || (LatestOnset is { } onset && DataTime.SecondsSince(onset) is >= 0 and < EventHoldS);

    public GroundMotion.SensorNoise? NoiseOf(Sensor sensor) => warnings.NoiseOf(sensor);

    /// <summary>A new threshold holds from the next frame, and new warning settings from the end of any shaking in progress.</summary>
    public void Change(StationSettings settings)
    {
        Settings = settings;
        warnings.Settings = settings.Warning;
        foreach (Sensor sensor in sensors)
        {
            sensor.Detector?.ThresholdOverride = settings.Threshold;
            sensor.Shadow?.Detector.ThresholdOverride = settings.Threshold;
        }
    }

    /// <summary>Files a new channel under its sensor; null if that would be one sensor too many.</summary>
    public Sensor? SensorOf(ChannelId channel)
    {
        Sensor? sensor = sensors.Find(known => known.Code == channel.Sensor);
        if (sensor is null && sensors.Count == MaxSensors)
        {
            reporter.Notice($"channel {channel.Code} is ignored: a station has at most {MaxSensors} sensors. Select the channels that you need.");
            return null;
        }

        if (sensor is null)
        {
            sensors.Add(sensor = new Sensor(this, channel, scheduler));
            picks.Prepare(sensor);
        }

        sensor.Add(channel);
        return sensor;
    }

    /// <summary>A packet is about to be filed, which may run frames.</summary>
    public void Hearing(Timestamp packetEnd) => reporter.DataTime = Timestamp.Max(DataTime, packetEnd);

    /// <summary>Takes the data time from the sensors that are sending, so that it keeps no wrong stamp after the sensor has let go of it.</summary>
    public void Heard(Sensor from)
    {
        Timestamp newest = from.Newest;
        foreach (Sensor sensor in sensors)
        {
            newest = sensor.Newest > newest && !sensor.Pace.IsSilent ? sensor.Newest : newest;
        }

        reporter.DataTime = newest;
    }

    public void GainsChanged() => warnings.Reconsider();

    public void StreamEnded(Sensor sensor)
    {
        if (arbiter.Release(sensor, ending: true) is { } held)
        {
            Trigger(held);
        }

        picks.Step(sensor, ending: true);
        warnings.StreamEnded(sensor);
    }

    public void FinishFrame(Sensor sensor, Onset? declared)
    {
        reporter.DataTime = Timestamp.Max(DataTime, sensor.Ring.TimeAt(sensor.Position - 1));
        if (declared is { Phase: Phase.P } p && arbiter.Offer(new SensorArrival(sensor, sensor.Ring.TimeAt(p.Index), p.Probability)) is { } first)
        {
            Trigger(first);
        }
        else if (declared is { Phase: Phase.S } s && sensor == arbiter.Primary)
        {
            ReportS(sensor, s);
        }

        if (arbiter.Release(sensor, ending: false) is { } held)
        {
            Trigger(held);
        }

        warnings.Step(sensor);
        picks.Step(sensor, ending: false);
        options.FrameObserver?.Invoke(sensor);
    }

    public void Complete()
    {
        sensors.ForEach(sensor => sensor.Flush());
        sensors.ForEach(sensor => sensor.EndStream());
    }

    private void Trigger(SensorArrival arrival)
    {
        Sensor sensor = arrival.Sensor;
        StationEvent earthquake = latestEvent = reporter.BeginEvent(arrival.Onset);
        Triggers++;
        reporter.Publish(new TriggerMessage(earthquake.NextHeader("trigger"), sensor.ChannelCode, arrival.Onset, arrival.Probability, sensor.Engine!.Model));
        warnings.OnTrigger(earthquake, arrival.Onset);
        picks.OnTrigger(earthquake, arrival);
    }

    private void ReportS(Sensor sensor, Onset s)
    {
        const double MaxSMinusPS = 120;
        Timestamp time = sensor.Ring.TimeAt(s.Index);
        bool followsP = LatestOnset is { } p && time.SecondsSince(p) is > 0 and < MaxSMinusPS;
        StationEvent earthquake = followsP ? latestEvent! : reporter.BeginEvent(time);
        reporter.Publish(new ArrivalMessage(earthquake.NextHeader("arrival"), sensor.ChannelCode, time, s.Probability, sensor.Engine!.Model));
    }
}
