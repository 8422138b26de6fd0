using System.Device.Gpio;
using Edge.Acquisition.Streams;
using Edge.Daemon.Actions;
using Edge.Daemon.Pipelines;
using Edge.Inference.Messages;
using Edge.Inference.Work;
using Microsoft.Extensions.Logging;

namespace Edge.Daemon.Tests.Simulator;

/// <summary>What a daemon has around it, with its faults: clocks, a disk, a hook's program, a GPIO chip and a log.</summary>
internal sealed class Machine(History history, Fault[] faults, Outcome outcome) : IHookProgram, IPacketTap, IMessageSink, IWorkQueue, ILoggerFactory, ILogger
{
    private readonly Queue<Action> work = [];
    private SimulatedChip chip;
    private bool hasRefusedPacket;

    public SimulatedClock Clock { get; } = new();

    public Fault[] Faults => faults;

    public Fault Active(FaultKind kind)
    {
        foreach (Fault fault in faults)
        {
            if (fault.Kind == kind && fault.IsActiveAt(Clock.NowS))
            {
                return fault;
            }
        }

        return null;
    }

    public void AdvanceTo(double nowS)
    {
        Clock.AdvanceTo(nowS);
        Clock.WallErrorS = Active(FaultKind.WallClockWrong)?.Size ?? 0;
        chip?.IsGone |= Active(FaultKind.RelayChipGone) is not null;
        while (work.TryDequeue(out Action item))
        {
            item();
        }
    }

    public GpioDriver OpenChip(int number) =>
        chip = new SimulatedChip(() => outcome.RelayClosedS.Add(Clock.NowS)) { IsGone = Active(FaultKind.RelayChipGone) is not null };

    string IHookProgram.Check() => Active(FaultKind.HookRemoved) is null ? null : "is no longer there";

    Task<HookFailure> IHookProgram.RunAsync(Func<byte[]> line, CancellationToken stopping)
    {
        if (Active(FaultKind.HookRemoved) is not null)
        {
            return Task.FromResult(new HookFailure("could not be started", Started: false));
        }

        _ = line();
        outcome.HookRanS.Add(Clock.NowS);
        var ended = new TaskCompletionSource<HookFailure>();
        Clock.CreateTimer(_ => ended.SetResult(null), null, TimeSpan.FromSeconds(Active(FaultKind.HookSlow)?.Size ?? 0.1), Timeout.InfiniteTimeSpan);
        return ended.Task;
    }

    /// <summary>An exception costs more than a second of data, so only the first packet meets one.</summary>
    void IPacketTap.Observe(in Packet packet)
    {
        if (!hasRefusedPacket && Active(FaultKind.DiskFull) is not null)
        {
            hasRefusedPacket = true;
            throw new InjectedException();
        }
    }

    void IMessageSink.Publish(StationMessage message)
    {
        outcome.Trace?.Invoke(Clock.NowS, message switch
        {
            WarningMessage warning => $"  {message.Header.Station} warns: alarm {warning.Alarm}, {warning.Basis}, {warning.PredictedPgvCmS:0.#} cm/s, votes {warning.Agreement?.Votes} of {warning.Agreement?.Needed}",
            _ => $"  {message.Header.Id}",
        });
        if (Active(FaultKind.DiskFull) is not null)
        {
            throw new InjectedException();
        }
    }

    void IMessageSink.Notice(StationId station, string text)
    {
    }

    bool IWorkQueue.TryPost(Action item)
    {
        bool isTaken = Active(FaultKind.DiskFull) is null;
        if (isTaken && (history.DoesBackgroundWork || history.Site.Networks || history.Site.Votes > 1))
        {
            work.Enqueue(item);
        }

        return isTaken;
    }

    ILogger ILoggerFactory.CreateLogger(string categoryName) => this;

    void ILoggerFactory.AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    IDisposable ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Error;

    void ILogger.Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception exception, Func<TState, Exception, string> formatter)
    {
        if (exception is not (null or InjectedException))
        {
            outcome.Errors.Add(exception);
        }
    }

    public void Dispose() => chip?.Dispose();
}
