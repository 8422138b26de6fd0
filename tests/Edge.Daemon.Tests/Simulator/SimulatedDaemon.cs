using System.Collections.Concurrent;
using Edge.Acquisition.Inventory;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Daemon.Actions;
using Edge.Daemon.Configuration;
using Edge.Daemon.Messages;
using Edge.Daemon.Neighbours;
using Edge.Daemon.Pipelines;
using Edge.Daemon.Readiness;
using Edge.Inference.Bundles;
using Edge.Inference.Detection;
using Edge.Inference.Engines;
using Edge.Inference.Forecasting;
using Edge.Inference.Messages;
using Edge.Inference.Picking;
using Edge.Inference.Runtime;
using Edge.Inference.StaLta;
using Edge.Inference.Stations;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Edge.Daemon.Tests.Simulator;

/// <summary>The daemon's own services, from a packet to the actions and readiness, on a <see cref="Machine"/> and with no thread of their own.</summary>
internal sealed class SimulatedDaemon : IDisposable
{
    private static readonly ConcurrentDictionary<string, ServiceCollection> Configured = [];
    private static readonly ConcurrentBag<PacketBatch> SpareBatches = [];
    private static readonly PlainShakingModel Plain = new("the simulator asked for it");
    private static readonly ISecondLook Picker = SecondLooks.Create(new RuntimeOptions(), _ => { }, [SecondLook.ClassicalName]);

    private readonly History history;
    private readonly Machine machine;
    private readonly ServiceProvider services;
    private readonly Pipeline pipeline;
    private readonly Shard shard;
    private readonly PacketBatch batch = SpareBatches.TryTake(out PacketBatch spare) ? spare : new PacketBatch(1 << 14, 1 << 18);
    private readonly Queue<Fault> modelChanges;

    public SimulatedDaemon(History history, Machine machine, SimulatedBroker broker, int device)
    {
        this.history = history;
        this.machine = machine;
        modelChanges = new(machine.Faults.Where(fault => fault.Kind >= FaultKind.ModelSwapped).OrderBy(fault => fault.FromS));
        machine.AdvanceTo(0);
        services = new ServiceCollection().Add(Configured.GetOrAdd(history.Site.Configuration(device), Configure))
            .AddSingleton<IPeerTransport>(broker)
            .AddSingleton<TimeProvider>(machine.Clock)
            .AddSingleton<ILoggerFactory>(machine)
            .AddSingleton<IHookProgram>(machine)
            .AddSingleton<GpioChipOpener>(machine.OpenChip)
            .AddSingleton(new MachineUptime(TimeSpan.FromSeconds(history.JustBooted ? 20 : 1e6)))
            .BuildServiceProvider();
        var freshness = services.GetRequiredService<Freshness>();
        IMessageSink[] outbox = history.Site.Devices > 1 ? [broker.OutboxOf(machine.Clock, freshness)] : [];
        IMessageSink sinks = new MessageFanOut([machine, .. outbox, .. services.GetServices<IMessageSink>()], machine.Clock, machine);
        var stage = services.GetService<IMessageStage>();
        stage?.Precede(sinks);
        pipeline = new Pipeline(CreateEngine(), stage ?? sinks, new PipelineOptions
        {
            StationSettings = services.GetRequiredService<StationDirectory>().SettingsOf,
            SecondLook = Picker,
            AlarmModel = () => history.Site.Networks ? ShakingModels.Shipped : Plain,
            Work = machine,
            Fallback = error => error is InjectedException ? new StaLtaEngine() : throw new InvalidOperationException("the model failed by itself", error),
        });
        shard = new Shard([machine], freshness, machine.Clock, machine, new PacketQueue(0, 0));
        shard.Attach(pipeline);
        Readiness = services.GetRequiredService<ReadinessMonitor>();
        foreach (IHostedService service in services.GetServices<IHostedService>())
        {
            service.StartAsync(CancellationToken.None).GetAwaiter().GetResult();
        }
    }

    public ReadinessMonitor Readiness { get; }

    /// <summary>Each sensor's stream and pace. A star marks the one that warns.</summary>
    public string Describe() => string.Join("  ", pipeline.Stations.SelectMany(station => station.Sensors).Select(sensor =>
        $"{sensor.Station.Id.Station}.{sensor.Code}{(sensor == sensor.Station.WarningSensor ? $"* {Readiness.Of(sensor.Station.Id).Reason}" : "")} stream {sensor.Streams} "
        + $"at {sensor.Time.SecondsSince(Timestamp.From(SimulatedClock.Start)):0.00} {sensor.LatestFlaws}"
        + $"{(sensor.Pace.IsSilent ? " silent" : "")}{(sensor.Pace.IsLate ? " late" : "")}{(sensor.Pace.IsNew ? " new" : "")}"));

    public void AdvanceTo(double nowS) => machine.AdvanceTo(nowS);

    public void Receive(in Packet packet)
    {
        if (!batch.TryAdd(packet, Timestamp.From(machine.Clock.GetUtcNow())))
        {
            throw new InvalidOperationException("the simulator's batch is too small");
        }

        if (history.PacketByPacket)
        {
            Turn();
        }
    }

    /// <summary>Gives the pipeline's thread its turn, if it would have one.</summary>
    public void Turn()
    {
        if (machine.Active(FaultKind.PipelineHangs) is not null)
        {
            return;
        }

        while (modelChanges.TryPeek(out Fault next) && next.FromS <= machine.Clock.NowS)
        {
            QueueChange(modelChanges.Dequeue().Kind);
        }

        if (!batch.IsEmpty)
        {
            shard.Turn(batch);
            batch.Clear();
        }
    }

    public void Dispose()
    {
        batch.Clear();
        SpareBatches.Add(batch);
        pipeline.Dispose();
        services.Dispose();
        machine.Dispose();
    }

    private static ServiceCollection Configure(string configuration)
    {
        SettingsTable root = SettingsFile.Parse(configuration, "/simulator/edge.toml");
        var services = new ServiceCollection();
        services.AddSingleton(typeof(ILogger<>), typeof(Logger<>)).AddSingleton<StationOrigins>().AddSingleton(new StationDirectory(root, root.TableOrEmpty("pipeline")));
        ActionServices.Register(root, services);
        ReadinessServices.Register(root, services);
        NeighbourFeature.Register(root, services.AddSingleton(StationInventory.Empty).AddSingleton<StationPlaces>());
        return services;
    }

    private BreakableEngine CreateEngine() => new(history.Site.Networks ? DetectorEngines.Create(ModelCatalog.DefaultTrigger, new RuntimeOptions()) : new StaLtaEngine());

    private void QueueChange(FaultKind kind) => batch.Calls.Add(() =>
    {
        switch (kind)
        {
            case FaultKind.ModelSwapped:
                pipeline.Propose(CreateEngine()).Promote();
                break;
            case FaultKind.ModelFails:
                (pipeline.Engine as BreakableEngine)?.StepsLeft = 0;
                break;
            case FaultKind.CandidateFails:
                BreakableEngine doomed = CreateEngine();
                doomed.StepsLeft = history.Seed % 600;
                pipeline.Propose(doomed).Promote();
                break;
            default:
                pipeline.Adjust((_, settings) => settings with { Threshold = 0.6f, Warning = settings.Warning with { AlarmPgvCmS = 0.99 * settings.Warning.AlarmPgvCmS } });
                break;
        }
    });

    private sealed class BreakableEngine(IDetectorEngine sound) : IDetectorEngine
    {
        public long StepsLeft { get; set; } = long.MaxValue;

        public string Model => sound.Model;

        public string Provider => sound.Provider;

        public Detector CreateDetector(SampleRing ring, long start) => sound.CreateDetector(ring, start);

        public void Step(ReadOnlySpan<Detector> detectors) => sound.Step(StepsLeft-- > 0 ? detectors : throw new InjectedException());

        public void Dispose() => sound.Dispose();
    }
}
