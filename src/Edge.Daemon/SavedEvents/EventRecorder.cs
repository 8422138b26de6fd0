using System.Collections.Concurrent;
using Edge.Acquisition.Streams;
using Edge.Daemon.Messages;
using Edge.Daemon.Pipelines;
using Edge.Daemon.Status;
using Edge.Inference.Messages;
using Edge.Inference.Stations;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Edge.Daemon.SavedEvents;

/// <summary>
/// Saves the raw packets around each event, and its messages. The trigger path only copies samples; a thread of its
/// own compresses and writes them, so a slow, full or read-only disk costs recordings and nothing else.
/// </summary>
internal sealed partial class EventRecorder(
    RecordingSettings settings, EventArchive archive, PipelineOptions pipeline, StationOrigins origins, TimeProvider time, ILogger<EventRecorder> log)
    : IPacketTap, IMessageSink, IStatusContributor, IHostedService, IDisposable
{
    private const long MaxQueuedBytes = 128 << 20;
    private const double LeastRateHz = 1, MostRateHz = 5000;

    public static readonly TimeSpan SweepInterval = TimeSpan.FromSeconds(1);

    // A recording begins with a trigger, which needs the processor first.
    private static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(20);

    private readonly ConcurrentDictionary<ChannelId, (StationRecorder Station, ChannelBuffer Buffer)> channels = [];
    private readonly ConcurrentDictionary<StationId, StationRecorder> stations = [];
    private readonly BlockingCollection<EventPart> queue = [];
    private Task writing = Task.CompletedTask;
    private ITimer? sweep;
    private int stationCount;
    private long queuedBytes;
    private long lost;
    private volatile string? problem;

    public Task StartAsync(CancellationToken cancellationToken)
    {
        writing = Task.Factory.StartNew(Write, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        sweep = time.CreateTimer(_ => ForEachStation(station => station.Sweep()), null, SweepInterval, SweepInterval);
        return Task.CompletedTask;
    }

    public void Observe(in Packet packet)
    {
        if (packet.RateHz is >= LeastRateHz and <= MostRateHz && (channels.TryGetValue(packet.Channel, out var channel) || TryAdd(packet.Channel, out channel)))
        {
            channel.Station.Append(channel.Buffer, packet);
        }
    }

    public void Publish(StationMessage message) => stations.GetValueOrDefault(message.Header.Station)?.Note(message);

    public void Notice(StationId station, string text)
    {
    }

    public DeviceStatus Contribute(DeviceStatus status)
    {
        (int count, long bytes) = archive.Usage;
        return status with { Recording = new RecordingStatus(count, Math.Round(bytes / 1e6, 1), Interlocked.Read(ref lost), problem) };
    }

    public async Task StopAsync(CancellationToken cancellationToken)
    {
        ForEachStation(station => station.Flush());
        Dispose();
        await writing.WaitAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose()
    {
        sweep?.Dispose();
        queue.CompleteAdding();
    }

    private bool TryAdd(ChannelId id, out (StationRecorder Station, ChannelBuffer Buffer) channel)
    {
        channel = default;
        if (!id.IsGroundMotion)
        {
            return false;
        }

        // A station's packets all come on one thread, so nothing races for these two keys.
        if (!stations.TryGetValue(id.Station, out StationRecorder? station) && stationCount < pipeline.MaxStations)
        {
            Interlocked.Increment(ref stationCount);
            station = stations[id.Station] = new StationRecorder(id.Station, settings, Enqueue);
        }

        if (station?.AddChannel(id) is not { } buffer)
        {
            return false;
        }

        channel = channels[id] = (station, buffer);
        return true;
    }

    private void ForEachStation(Action<StationRecorder> act)
    {
        foreach ((_, StationRecorder station) in stations)
        {
            act(station);
        }
    }

    private void Enqueue(EventPart part)
    {
        if (Interlocked.Read(ref queuedBytes) > MaxQueuedBytes)
        {
            Lose("the disk cannot keep up");
            return;
        }

        try
        {
            Interlocked.Add(ref queuedBytes, part.Bytes);
            queue.Add(part);
        }
        catch (InvalidOperationException)
        {
            // The daemon has stopped, and a pipeline that overran its time is still talking.
        }
    }

    /// <summary>A recording begins on the trigger path, so its code is compiled now rather than in the first earthquake.</summary>
    private void WarmUp()
    {
        var channel = new ChannelId(new StationId("XX", "WARM"), "HNZ");
        var scratch = new StationRecorder(channel.Station, settings, part => _ = part.Bytes);
        scratch.Append(scratch.AddChannel(channel)!, new Packet(channel, default, LeastRateHz, [1, 2]));
        scratch.Note(new TriggerMessage(new MessageHeader(channel.Station, "", "", default), channel.Code, default, 1, ""));
    }

    private void Write()
    {
        Thread.CurrentThread.Name = "recording";
        WarmUp();
        Guarded(archive.Load);
        using var records = new MemoryStream();
        bool wasIdle = true;
        foreach (EventPart part in queue.GetConsumingEnumerable())
        {
            if (wasIdle && part.Begins)
            {
                Thread.Sleep(HeadStart);
            }

            Interlocked.Add(ref queuedBytes, -part.Bytes);
            Guarded(() => Write(part, records));
            wasIdle = queue.Count == 0;

            // Whatever comes while the disk is busy shares the next flush, so a thousand stations do not each wait for their own.
            if (wasIdle)
            {
                Guarded(archive.Flush);
            }
        }
    }

    private void Write(EventPart part, MemoryStream records)
    {
        if (part.Begins)
        {
            archive.Begin(part.Station, part.Name);
            return;
        }

        records.SetLength(0);
        foreach (Clip clip in part.Clips)
        {
            clip.WriteTo(records);
        }

        byte[] line = part.Message is { } message ? [.. MessageJson.Serialize(message, origins.Of(part.Station)), (byte)'\n'] : [];
        if (archive.Append(part.Station, part.Name, records.GetBuffer().AsSpan(0, (int)records.Length), line, part.Message is WarningMessage { Alarm: true }))
        {
            problem = null;
        }
        else
        {
            Interlocked.Increment(ref lost);
        }
    }

    /// <summary>One event that cannot be written, for whatever reason, must not end the recording of all others.</summary>
    private void Guarded(Action write)
    {
        try
        {
            write();
        }
        catch (Exception error)
        {
            Lose(error.Message);
        }
    }

    private void Lose(string cause)
    {
        Interlocked.Increment(ref lost);
        if (problem is null)
        {
            LogProblem(log, settings.Directory, cause);
        }

        problem = cause;
    }

    [LoggerMessage(LogLevel.Error, "Events are not being saved in {Directory}, though triggers and alarms go on: {Cause}")]
    private static partial void LogProblem(ILogger log, string directory, string cause);
}
