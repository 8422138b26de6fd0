using Edge.Acquisition.Simulation;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Daemon.Models;
using Edge.Daemon.Pipelines;
using Edge.Daemon.Tests.Hosting;
using Edge.Inference.Detection;
using Edge.Inference.Messages;
using Edge.Inference.StaLta;
using Edge.Inference.Stations;
using Microsoft.Extensions.DependencyInjection;

namespace Edge.Daemon.Tests.Pipelines;

public sealed class PipelineHostTests
{
    [Fact]
    public async Task Every_station_triggers_once_whichever_thread_owns_it()
    {
        await using var daemon = await HostedDaemon.StartAsync(HostedDaemon.Configure(pipeline: "threads = 3"));

        await daemon.PlayAsync(17, [.. Enumerable.Range(0, 30).Select(i => HostedDaemon.Station($"S{i}", seed: i))]);

        string[] triggered = [.. daemon.Messages.OfType<TriggerMessage>().Select(trigger => trigger.Header.Station.Station)];
        Assert.Equal((30, 30), (triggered.Length, triggered.Distinct().Count()));
        Assert.All(await daemon.Pipelines.InvokeAsync(pipeline => pipeline.Stations.Count), count => Assert.InRange(count, 3, 20));
    }

    [Fact]
    public async Task A_gateway_that_has_fallen_behind_says_what_it_would_have_said()
    {
        const int Stations = 150, StepsBehind = 30;
        async Task<string[]> Triggers(bool behind)
        {
            await using var daemon = await HostedDaemon.StartAsync(HostedDaemon.Configure(pipeline: "threads = 1"));
            var start = Timestamp.FromUnixSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds() + 60);
            SimulatedStation[] stations = [.. Enumerable.Range(0, Stations).Select(i => new SimulatedStation(new StationId("XX", $"S{i}"), new Scenario(i, new Earthquake(5, 5, 30)), start))];
            for (int step = 0; step < 60; step += behind ? StepsBehind : 1)
            {
                // The pipeline's own thread is kept busy with the sending, so that all of it lies in one batch.
                await daemon.Pipelines.InvokeAsync(_ =>
                {
                    for (int i = 0; i < (behind ? StepsBehind : 1); i++)
                        Array.ForEach(stations, station => station.Send(new Queueing(daemon.Pipelines.Shards[0].Queue)));

                    return true;
                });
            }

            await daemon.Pipelines.InvokeAsync(_ => true);
            return [.. daemon.Messages.OfType<TriggerMessage>().Select(trigger => $"{trigger.Header.Station} {trigger.PickTime.SecondsSince(start):F2}").Order()];
        }

        string[] onTime = await Triggers(behind: false);

        Assert.InRange(onTime.Length, 0.9 * Stations, Stations);
        Assert.Equal(onTime, await Triggers(behind: true));
    }

    [Fact]
    public async Task Neither_the_source_nor_the_pipeline_allocates_for_a_packet()
    {
        await using var daemon = await HostedDaemon.StartAsync(HostedDaemon.Configure());
        var quiet = new SimulatedStation(new StationId("XX", "A"), new Scenario(1), Timestamp.From(DateTimeOffset.UtcNow));
        long PipelineBytes() => daemon.Pipelines.InvokeAsync(_ => GC.GetAllocatedBytesForCurrentThread()).GetAwaiter().GetResult()[0];
        (long Source, long Pipeline) bytes = default;

        // Code allocates until it has been optimised, so rounds go on until one takes under a byte for each of its 3,000 packets.
        await Eventually.TrueAsync(
            () =>
            {
                long pipelineBefore = PipelineBytes(), sourceBefore = GC.GetAllocatedBytesForCurrentThread();
                for (int tick = 0; tick < 1000; tick++)
                    quiet.Send(daemon.Inlet);

                bytes = (GC.GetAllocatedBytesForCurrentThread() - sourceBefore, PipelineBytes() - pipelineBefore);
                return bytes is ( < 3000, < 3000);
            },
            () => $"{bytes}");
    }

    [Fact]
    public async Task Stopping_gives_an_open_earthquake_its_pick_and_its_final_shaking()
    {
        await using var daemon = await HostedDaemon.StartAsync(HostedDaemon.Configure());
        await daemon.PlayAsync(HostedDaemon.PArrivalS + 1, HostedDaemon.Station("A"));
        Assert.Empty(daemon.Messages.OfType<PickMessage>());

        await daemon.StopAsync();

        Assert.Single(daemon.Messages.OfType<PickMessage>());
        Assert.Contains(daemon.Messages, message => message is ShakingMessage { Final: true });
    }

    [Fact]
    public async Task A_failing_tap_or_sink_costs_the_others_nothing()
    {
        await using var daemon = await HostedDaemon.StartAsync(HostedDaemon.Configure(), services =>
            services.AddSingleton<IPacketTap, Broken>().Insert(0, ServiceDescriptor.Singleton<IMessageSink, Broken>()));

        await daemon.PlayAsync(17, HostedDaemon.Station("A"));

        Assert.Single(daemon.Messages.OfType<TriggerMessage>());
        Assert.Equal(510, (long)(await daemon.StatusAsync())["pipeline"]["failures"]);
    }

    [Fact]
    public async Task A_start_up_model_that_fails_gives_way_to_the_configured_one()
    {
        await using var daemon = await HostedDaemon.StartAsync(HostedDaemon.Configure(), services => services.AddSingleton<IStoredModels, BrokenStore>());
        Assert.Equal("broken@1", (string)(await daemon.StatusAsync())["model"]);

        await daemon.PlayAsync(17, HostedDaemon.Station("A"));

        Assert.Equal("stalta@1", Assert.Single(daemon.Messages.OfType<TriggerMessage>()).Model);
    }

    [Fact]
    public async Task A_new_model_goes_live_on_every_thread_even_while_the_sources_are_silent()
    {
        await using var daemon = await HostedDaemon.StartAsync(HostedDaemon.Configure(pipeline: "threads = 2"));
        await daemon.PlayAsync(10, [.. Enumerable.Range(0, 8).Select(i => HostedDaemon.Station($"S{i}"))]);

        Candidate[] candidates = await daemon.Pipelines.InvokeAsync(pipeline =>
        {
            Candidate candidate = pipeline.Propose(new StaLtaEngine());
            candidate.Promote();
            return candidate;
        });

        await Eventually.TrueAsync(() => candidates.All(candidate => candidate.State == CandidateState.Live));
        Assert.Equal(candidates.Select(candidate => candidate.Engine), await daemon.Pipelines.InvokeAsync(pipeline => pipeline.Engine));
    }

    private sealed class BrokenStore : IStoredModels
    {
        public ModelSet LoadAtStart() => new() { Triggers = { new Broken() } };

        public IDetectorEngine CreateTrigger() => new Broken();
    }

    private sealed class Broken : IPacketTap, IMessageSink, IDetectorEngine
    {
        private readonly StaLtaEngine inner = new();

        public string Model => "broken@1";

        public string Provider => "cpu";

        public Detector CreateDetector(SampleRing ring, long start) => inner.CreateDetector(ring, start);

        public void Step(ReadOnlySpan<Detector> detectors) => throw new InvalidOperationException();

        public void Observe(in Packet packet) => throw new InvalidOperationException();

        public void Publish(StationMessage message) => throw new InvalidOperationException();

        public void Notice(StationId station, string text) => throw new InvalidOperationException();

        public void Dispose() => inner.Dispose();
    }

    private sealed class Queueing(PacketQueue queue) : IPacketSink
    {
        public void Accept(in Packet packet) => queue.Add(packet, packet.End, WaitPolicy.None);

        public void Expect(ChannelId channel) => Accept(new Packet(channel, default, 1, []));
    }
}
