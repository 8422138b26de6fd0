using Edge.Acquisition;
using Edge.Acquisition.Simulation;
using Edge.Acquisition.Timeline;
using Edge.Export;
using Edge.Export.Streaming;
using Edge.Inference.Bundles;
using Edge.Inference.Runtime;
using Edge.Trainer.DataSets;
using Edge.Trainer.Streaming;
using Edge.Trainer.Training;
using Google.Protobuf;
using TorchSharp;

namespace Edge.Trainer.Tests.Streaming;

public class StreamTrainingTests
{
    private static readonly StreamShape Small = new(16, [1, 3]);

    [Fact]
    public void The_shipped_graph_streamed_frame_by_frame_equals_the_network_over_the_whole_record()
    {
        ModelBundle bundle = ModelCatalog.Open(ModelCatalog.DefaultTrigger);
        Checkpoint checkpoint = Checkpoint.Load(bundle.Folder);
        using var network = new StreamNetwork(StreamShape.From(checkpoint.Info.Settings));
        checkpoint.Restore(network);
        network.eval();
        Waveform record = GroundSimulator.Generate(new Scenario(1, new Earthquake(18)), 40);
        float[] whole = network.Classify(StreamBatch.Features(record), torch.CPU);
        var (fresh, spec) = StreamGraphWriter.Write(network);

        Assert.Contains(whole.Where((_, i) => i % spec.Classes == 0), nothing => nothing < 0.2);
        foreach (byte[] graph in new[] { bundle.ReadGraph(Precision.Float), fresh.ToByteArray() })
        {
            using var player = new StreamPlayer(graph, spec);
            Assert.Equal(whole, player.Play([record])[0], (a, b) => Math.Abs(a - b) < 1e-4);
        }
    }

    [Fact]
    public void A_short_run_on_real_records_learns_to_pick_and_exports_a_bundle_whose_int8_keeps_up()
    {
        ILookup<string, LabelledRecord> data = SeisBenchReader.Read(SharedData.Find("corpus/train"), every: 12).ToLookup(record => record.Split);
        using var folder = new TempFolder();
        Train(folder["run"], steps: 120, [.. data["train"]]);

        var request = new ExportRequest(folder["bundle"], "short", "1", Threshold: 0.5f, [.. data["train"]], [.. data["dev"]]);
        ModelBundle bundle = StreamExporter.Export(Checkpoint.Load(folder["run"]), request, TextWriter.Null);

        SelfTest.Run(bundle, new RuntimeOptions());
        Assert.InRange(bundle.Manifest.Scores["dev_float_recall_1s"], 0.4, 1);
        Assert.Equal(bundle.Manifest.Scores["dev_float_recall_1s"], bundle.Manifest.Scores["dev_int8_recall_1s"], 0.08);
    }

    [Fact]
    public async Task A_stopped_run_resumes_to_the_weights_of_an_unbroken_one()
    {
        using var folder = new TempFolder();
        List<LabelledRecord> records = [.. Enumerable.Range(0, 6).Select(seed => new LabelledRecord(
            GroundSimulator.Generate(seed < 4 ? new Scenario(seed, new Earthquake(12, 4)) : new Scenario(seed), 25), seed < 4 ? 1200 : null, null, new Dictionary<string, string>()))];
        Train(folder["unbroken"], steps: 6, records);

        using var stop = new CancellationTokenSource();
        await Assert.ThrowsAsync<OperationCanceledException>(() => Task.Run(() => Train(folder["stopped"], steps: 6, records, stop)));
        Assert.Equal(3, Checkpoint.Load(folder["stopped"]).Info.Step);
        Train(folder["stopped"], steps: 6, records);

        Assert.Equal(Checkpoint.Load(folder["unbroken"]).Weights, Checkpoint.Load(folder["stopped"]).Weights);
        Assert.Contains("another run", Assert.Throws<InputException>(() => Train(folder["stopped"], steps: 8, records)).Message);
    }

    private static void Train(string folder, int steps, List<LabelledRecord> records, CancellationTokenSource stopAtCheckpoint = null)
    {
        var info = new CheckpointInfo { Network = StreamNetwork.Kind, Settings = Small.ToSettings(), Seed = 5, Steps = steps };
        var run = new TrainingRun(folder, info) { Threads = 1, CheckpointEvery = steps / 2 };
        TrainingLoop.Seed(run);
        using var network = new StreamNetwork(Small);
        TrainingLoop.Run(new Interrupted(new StreamTask(network, records, [], peakLearningRate: 0.02), stopAtCheckpoint), run, stopAtCheckpoint?.Token ?? default);
    }

    private sealed class Interrupted(ITrainingTask task, CancellationTokenSource stop) : ITrainingTask
    {
        public torch.nn.Module<torch.Tensor, torch.Tensor> Network => task.Network;

        public double WeightDecay => task.WeightDecay;

        public double LearningRate(double progress) => task.LearningRate(progress);

        public torch.Tensor Loss(Random random, torch.Device device) => task.Loss(random, device);

        public Review Review(torch.Device device)
        {
            stop?.Cancel();
            return task.Review(device);
        }
    }
}
