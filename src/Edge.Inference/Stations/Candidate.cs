using System.Runtime.InteropServices;
using Edge.Acquisition.Timeline;
using Edge.Inference.Detection;

namespace Edge.Inference.Stations;

internal enum CandidateState
{
    Shadow,
    Promoting,

    /// <summary>It is the pipeline's model, and the old one is disposed.</summary>
    Live,
    Withdrawn,
    Failed,
}

/// <summary>
/// A model on its way in. It is primed from the rings a little at a time, runs silently beside the live model, and
/// once promoted takes over each sensor between two frames. Use it on the pipeline's thread.
/// </summary>
internal sealed class Candidate(IDetectorEngine engine, FrameScheduler scheduler)
{
    private const int GroupSize = 64;
    private const double AgreementSamples = 0.5 * SampleRing.RateHz;

    private readonly Queue<Sensor> behind = new();
    private readonly List<Sensor> group = [];
    private readonly List<Detector> detectors = [];
    private readonly Queue<Sensor> waiting = new();
    private bool forced;

    public IDetectorEngine Engine => engine;

    public CandidateState State { get; private set; }

    public Exception? Failure { get; private set; }

    /// <summary>Whether it has caught up with the live model on every sensor.</summary>
    public bool IsPrimed => behind.Count == 0;

    /// <summary>Frames on which the two models were compared, over all sensors.</summary>
    public long Frames { get; private set; }

    public int LiveTriggers { get; private set; }

    public int ShadowTriggers { get; private set; }

    /// <summary>Onsets that both models declared, within 0.5 s of each other.</summary>
    public int AgreedTriggers { get; private set; }

    /// <summary>Takes over each sensor as soon as it is primed and its station is not in an earthquake.</summary>
    /// <param name="force">Does not wait for earthquakes to end: for a live model that never stops triggering.</param>
    public void Promote(bool force = false)
    {
        if (State == CandidateState.Shadow)
        {
            State = CandidateState.Promoting;
            scheduler.Sensors.ToList().ForEach(waiting.Enqueue);
        }

        forced |= force;
        TakeOver();
    }

    public void Withdraw() => End(CandidateState.Withdrawn, scheduler.Engine);

    public void Fail(Exception error)
    {
        Failure = error;
        End(CandidateState.Failed, scheduler.Engine);
    }

    public void Follow(Sensor sensor)
    {
        bool wanted = sensor.Detector is not null && sensor.Engine != engine;
        sensor.Shadow = wanted ? new Shadow(sensor.Prime(engine), sensor.Position) : null;
        Wake(sensor);
    }

    /// <summary>The live model has finished a frame of this sensor.</summary>
    public void Observe(Sensor sensor)
    {
        if (sensor is { Shadow: { } shadow, Detector.Declared: { Phase: Phase.P } onset })
        {
            LiveTriggers++;
            shadow.LiveOnset = onset.Index;
            AgreedTriggers += shadow.Agrees ? 1 : 0;
        }

        Wake(sensor);
    }

    /// <summary>Works in proportion to the live model's <paramref name="liveFrames"/>, so that priming never holds up a trigger for long.</summary>
    public void CatchUp(long liveFrames)
    {
        for (long budget = GroupSize + 2 * liveFrames; budget > 0 && behind.Count > 0 && scheduler.Candidate == this; budget -= group.Count)
        {
            StepGroup();
        }

        TakeOver();
    }

    private void Wake(Sensor sensor)
    {
        if (sensor.Shadow is { IsQueued: false } shadow && shadow.Detector.Position < sensor.Position)
        {
            shadow.IsQueued = true;
            behind.Enqueue(sensor);
        }
    }

    private void StepGroup()
    {
        group.Clear();
        detectors.Clear();
        while (group.Count < GroupSize && behind.TryDequeue(out Sensor? sensor))
        {
            // A restart replaces the shadow, and leaves its place in the queue behind.
            if (sensor.Shadow is { IsQueued: true } shadow)
            {
                shadow.IsQueued = false;
                if (shadow.Detector.Position < sensor.Ring.Oldest)
                {
                    shadow.Detector = sensor.Prime(engine);
                }

                group.Add(sensor);
                detectors.Add(shadow.Detector);
            }
        }

        try
        {
            engine.Step(CollectionsMarshal.AsSpan(detectors));
            foreach (Sensor sensor in group)
            {
                Tally(sensor);
            }
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    private void Tally(Sensor sensor)
    {
        Shadow shadow = sensor.Shadow!;
        if (shadow.Detector.Position > shadow.ComparedFrom)
        {
            Frames++;
            if (shadow.Detector.Declared is { Phase: Phase.P } onset)
            {
                ShadowTriggers++;
                shadow.Onset = onset.Index;
                AgreedTriggers += shadow.Agrees ? 1 : 0;
            }
        }

        Wake(sensor);
    }

    private void TakeOver()
    {
        if (State != CandidateState.Promoting)
        {
            return;
        }

        for (int left = waiting.Count; left > 0; left--)
        {
            Sensor sensor = waiting.Dequeue();
            if (sensor.Shadow is not { } shadow)
            {
                continue;
            }

            // Not while the candidate hears an arrival either, lest it fall between the two models.
            bool quiet = forced || (!sensor.Station.InEvent && shadow.Detector.Probability < 0.5f);
            if (quiet && shadow.Detector.Position == sensor.Position)
            {
                sensor.Use(engine, shadow.Detector);
                sensor.Shadow = null;
            }
            else
            {
                waiting.Enqueue(sensor);
            }
        }

        if (waiting.Count == 0)
        {
            End(CandidateState.Live, engine);
        }
    }

    private void End(CandidateState state, IDetectorEngine winner)
    {
        if (scheduler.Candidate == this)
        {
            State = state;
            behind.Clear();
            scheduler.Settle(winner);
        }
    }

    /// <summary>A candidate's detector on one sensor.</summary>
    internal sealed class Shadow(Detector detector, long comparedFrom)
    {
        public Detector Detector { get; set; } = detector;

        public long ComparedFrom => comparedFrom;

        public bool IsQueued { get; set; }

        public double Onset { get; set; } = double.NaN;

        public double LiveOnset { get; set; } = double.NaN;

        public bool Agrees => Math.Abs(Onset - LiveOnset) <= AgreementSamples;
    }
}
