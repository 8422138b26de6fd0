using System.Runtime.InteropServices;
using Edge.Inference.Detection;

namespace Edge.Inference.Stations;

/// <summary>
/// Steps the sensors that have a frame, together, until none has. A sensor that has nothing yet is not waited for.
/// It also knows which model each sensor runs while the pipeline changes from one to another.
/// </summary>
internal sealed class FrameScheduler(IDetectorEngine engine, Func<Exception, IDetectorEngine>? fallback, IEnumerable<Sensor> sensors) : IDisposable
{
    // Small enough that a sensor's data are still in cache when its frame is finished.
    private const int GroupSize = 64;

    // A group that has more frames goes on while it is in cache, so a backlog is cheaper than live data and shrinks. This bounds the others' wait.
    private const int MostFramesInARow = 10;

    private readonly Queue<Sensor> ready = new();
    private readonly List<Sensor> group = new(GroupSize);
    private readonly List<Detector> detectors = new(GroupSize);

    public IDetectorEngine Engine { get; private set; } = engine;

    public Candidate? Candidate { get; private set; }

    public Exception? Failure { get; private set; }

    public long Frames { get; private set; }

    public IEnumerable<Sensor> Sensors => sensors;

    /// <summary>Gives a sensor whose stream begins its detectors.</summary>
    public void Start(Sensor sensor)
    {
        sensor.Use(Candidate is { State: CandidateState.Promoting } ? Candidate.Engine : Engine);
        Candidate?.Follow(sensor);
    }

    public void Wake(Sensor sensor)
    {
        if (!sensor.IsQueued && sensor.Detector is { HasFrame: true })
        {
            sensor.IsQueued = true;
            ready.Enqueue(sensor);
        }
    }

    public void Run()
    {
        long before = Frames;
        while (ready.Count > 0)
        {
            StepGroup();
        }

        Candidate?.CatchUp(Frames - before);
    }

    public Candidate Propose(IDetectorEngine proposed)
    {
        Candidate?.Withdraw();
        Candidate = new Candidate(proposed, this);
        foreach (Sensor sensor in sensors)
        {
            Candidate.Follow(sensor);
        }

        return Candidate;
    }

    /// <summary>Makes <paramref name="winner"/> the only engine. Sensors that ran another are primed again from their rings.</summary>
    public void Settle(IDetectorEngine winner)
    {
        IDetectorEngine?[] losers = [Engine, Candidate?.Engine];
        (Engine, Candidate, Failure) = (winner, null, winner == Engine ? Failure : null);
        foreach (Sensor sensor in sensors)
        {
            sensor.Shadow = null;
            if (sensor.Detector is not null && sensor.Engine != winner)
            {
                sensor.Use(winner);
                Wake(sensor);
            }
        }

        Array.ForEach([.. losers.Where(loser => loser != winner)], loser => loser?.Dispose());
    }

    public void Dispose()
    {
        Candidate?.Engine.Dispose();
        Engine.Dispose();
    }

    private void StepGroup()
    {
        group.Clear();
        detectors.Clear();
        IDetectorEngine? shared = ready.Peek().Engine;
        while (group.Count < GroupSize && ready.TryPeek(out Sensor? sensor) && sensor.Engine == shared)
        {
            ready.Dequeue().IsQueued = false;
            if (sensor.Detector is { HasFrame: true })
            {
                group.Add(sensor);
                detectors.Add(sensor.Detector);
            }
        }

        for (int turn = 1; group.Count > 0 && TryStep(shared!); turn++)
        {
            if (!FinishFrames() || turn == MostFramesInARow)
            {
                foreach (Sensor sensor in group)
                {
                    Wake(sensor);
                }

                return;
            }
        }
    }

    /// <returns>Whether the whole group can go straight on to another frame.</returns>
    private bool FinishFrames()
    {
        bool more = true;
        for (int i = 0; i < group.Count; i++)
        {
            Sensor sensor = group[i];
            if (sensor.FinishFrame())
            {
                Frames++;
                Candidate?.Observe(sensor);
            }

            more &= sensor.Detector == detectors[i] && detectors[i].HasFrame;
        }

        return more && Candidate is null;
    }

    private bool TryStep(IDetectorEngine shared)
    {
        try
        {
            shared.Step(CollectionsMarshal.AsSpan(detectors));
            return true;
        }
        catch (Exception error) when (shared == Candidate?.Engine)
        {
            Candidate.Fail(error);
        }
        catch (Exception error) when (fallback is not null)
        {
            Candidate?.Withdraw();
            Settle(fallback(error));
            Failure = error;
        }

        return false;
    }
}
