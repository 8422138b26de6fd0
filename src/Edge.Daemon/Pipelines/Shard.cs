using Edge.Acquisition.Streams;
using Edge.Inference.Stations;
using Microsoft.Extensions.Logging;

namespace Edge.Daemon.Pipelines;

/// <summary>One pipeline with its queue and its thread. It takes all that is queued, then processes it as one batch.</summary>
internal sealed partial class Shard(IPacketTap[] taps, Freshness freshness, TimeProvider time, ILogger log, PacketQueue? queue = null)
{
    /// <summary>This many packets within <see cref="LoadWindow"/> count as load, under which the thread polls rather than be woken.</summary>
    private const int LoadPackets = 32;

    /// <summary>After this many failed batches in a row the pipeline no longer counts as making progress.</summary>
    private const int MaxFailuresInARow = 20;

    /// <summary>So many stations are processed together, while their state is still in the processor's cache.</summary>
    private const int StationsAtOnce = 64;

    private static readonly TimeSpan LoadWindow = TimeSpan.FromMilliseconds(5);

    private static readonly TimeSpan StuckAfter = TimeSpan.FromSeconds(2);

    private readonly Dictionary<ChannelId, StationTraffic> traffic = [];
    private readonly StationGroups groups = new();
    private readonly List<StationTraffic> heard = [];
    private Pipeline pipeline = null!;
    private int failuresInARow;
    private long loggedDrops;
    private long loadWindowBegan;
    private int loadPackets;
    private long busySince;
    private volatile bool isBusy;

    public PacketQueue Queue { get; } = queue ?? new();

    public LatencyMeter Latency { get; } = new();

    public long Packets { get; private set; }

    /// <summary>Exceptions that a packet or a batch caused, and that the thread survived.</summary>
    public long Failures { get; private set; }

    public bool IsFailing => failuresInARow >= MaxFailuresInARow;

    /// <summary>It keeps failing, or has been at one batch for seconds.</summary>
    public bool IsStuck => IsFailing || (isBusy && time.GetElapsedTime(Volatile.Read(ref busySince)) > StuckAfter);

    /// <summary>For a caller that runs the shard on its own thread, through <see cref="Turn"/>, and keeps the pipeline.</summary>
    public void Attach(Pipeline borrowed) => pipeline = borrowed;

    /// <summary>Processes one batch from the queue, and then runs its calls.</summary>
    public void Turn(PacketBatch batch)
    {
        Volatile.Write(ref busySince, time.GetTimestamp());
        isBusy = true;
        Process(batch);
        foreach (Action call in batch.Calls)
        {
            call();
        }

        isBusy = false;
    }

    /// <summary>Takes over <paramref name="owned"/>, and runs it until the queue is closed.</summary>
    public Task RunAsync(Pipeline owned)
    {
        pipeline = owned;
        return Task.Factory.StartNew(Run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public Task<T> InvokeAsync<T>(Func<Pipeline, T> call)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        return Queue.Post(Invoke) ? result.Task : Task.FromCanceled<T>(new CancellationToken(canceled: true));

        void Invoke()
        {
            try
            {
                result.SetResult(call(pipeline));
            }
            catch (Exception error)
            {
                result.SetException(error);
            }
        }
    }

    private void Run()
    {
        Thread.CurrentThread.Name = "pipeline";
        using (pipeline)
        {
            bool nap = false;
            while (Queue.Take(nap) is { } batch)
            {
                Turn(batch);

                // A model on its way in is primed a little on each turn, so it needs turns even if no data come.
                nap = IsUnderLoad(batch.Count) || (pipeline.Candidate is { IsPrimed: false } && !IsFailing);
            }
        }
    }

    private void Process(PacketBatch batch)
    {
        Sort(batch);
        for (int group = 0; group < groups.Count; group++)
        {
            for (int i = groups.FirstOf(group); i != StationGroups.None; i = groups.After(i))
            {
                Accept(batch[i], batch.ArrivalOf(i));
            }

            if (heard.Count >= StationsAtOnce)
            {
                RunFrames();
            }
        }

        RunFrames();
        groups.Clear();
        Account(batch);
    }

    /// <summary>A station that is not known yet has nothing waiting, so its packet is accepted at once.</summary>
    private void Sort(PacketBatch batch)
    {
        for (int i = 0; i < batch.Count; i++)
        {
            ChannelId channel = batch.ChannelOf(i);
            StationTraffic? station = traffic.GetValueOrDefault(channel) ?? freshness.Stations.GetValueOrDefault(channel.Station);
            groups.Add(station);
            if (station is null)
            {
                Accept(batch[i], batch.ArrivalOf(i));
            }
        }
    }

    private void RunFrames()
    {
        HostTime filed = freshness.Now;
        try
        {
            foreach (StationTraffic station in heard)
            {
                station.Filed(filed);
            }

            long frames = pipeline.Frames;
            pipeline.Process();
            failuresInARow = pipeline.Frames > frames ? 0 : failuresInARow;
        }
        catch (Exception error)
        {
            failuresInARow++;
            Report("processing", error);
        }

        foreach (StationTraffic station in heard)
        {
            station.IsHeard = false;
            station.Processed(filed);
        }

        heard.Clear();
    }

    private void Account(PacketBatch batch)
    {
        if (batch.Count > 0)
        {
            double laterS = 0;
            for (int i = 0; i < batch.Count; i++)
            {
                laterS += batch.ArrivalOf(i).SecondsSince(batch.ArrivalOf(0));
            }

            var now = Timestamp.From(time.GetUtcNow());
            double longestS = now.SecondsSince(batch.ArrivalOf(0));
            Latency.Record(now.UnixSeconds, batch.Count, batch.Count * longestS - laterS, longestS);
            Packets += batch.Count;
        }

        if (Queue.Dropped > 2 * loggedDrops)
        {
            loggedDrops = Queue.Dropped;
            LogDropped(log, loggedDrops);
        }
    }

    private void Accept(in Packet packet, Timestamp arrival)
    {
        try
        {
            // A packet without samples is how an announcement keeps its place in the queue.
            if (packet.Samples.IsEmpty)
            {
                pipeline.Expect(packet.Channel);
                return;
            }

            Tap(packet);
            pipeline.Accept(packet);
            if (TrafficOf(packet.Channel) is { } station)
            {
                station.Record(packet, arrival);
                if (!station.IsHeard)
                {
                    station.IsHeard = true;
                    heard.Add(station);
                }
            }
        }
        catch (Exception error)
        {
            Report(packet.Channel.ToString(), error);
        }
    }

    private void Tap(in Packet packet)
    {
        foreach (IPacketTap tap in taps)
        {
            try
            {
                tap.Observe(packet);
            }
            catch (Exception error)
            {
                Report(tap.GetType().Name, error);
            }
        }
    }

    /// <summary>Null for a channel that the pipeline ignores, so that the pipeline's limits also bound this table.</summary>
    private StationTraffic? TrafficOf(ChannelId channel) => traffic.TryGetValue(channel, out StationTraffic? known) ? known : Register(channel);

    private StationTraffic? Register(ChannelId channel) =>
        pipeline.Uses(channel) ? traffic[channel] = freshness.Register(pipeline.Find(channel.Station)!, this) : null;

    private bool IsUnderLoad(int packets)
    {
        bool loaded = packets > 0 && (loadPackets += packets) >= LoadPackets;
        if (time.GetElapsedTime(loadWindowBegan) > LoadWindow)
        {
            (loadWindowBegan, loadPackets) = (time.GetTimestamp(), 0);
        }

        return loaded;
    }

    /// <summary>Logs the 1st, 2nd, 4th, 8th … failure, since one that recurs does so with every packet.</summary>
    private void Report(string subject, Exception error)
    {
        if (long.IsPow2(++Failures))
        {
            LogFailure(log, subject, Failures, error);
        }
    }

    [LoggerMessage(LogLevel.Warning, "The pipeline cannot keep up, and has dropped {Count} packets: raise pipeline.threads, or watch fewer stations")]
    private static partial void LogDropped(ILogger log, long count);

    [LoggerMessage(LogLevel.Error, "Pipeline failure {Count}, in {Subject}")]
    private static partial void LogFailure(ILogger log, string subject, long count, Exception error);
}
