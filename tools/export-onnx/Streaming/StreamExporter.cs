using Edge.Export.Bundles;
using Edge.Export.Graphs;
using Edge.Inference.Bundles;
using Edge.Inference.Runtime;
using Edge.Inference.Streaming;
using Edge.Trainer.Augmentation;
using Edge.Trainer.DataSets;
using Edge.Trainer.Streaming;
using Edge.Trainer.Training;
using Google.Protobuf;
using Onnx;

namespace Edge.Export.Streaming;

/// <summary>A streaming checkpoint to a bundle: calibrated on training scenes, scored on dev.</summary>
internal static class StreamExporter
{
    private const int CalibrationScenes = 256;
    private const int SelfTestCases = 6;

    public static ModelBundle Export(Checkpoint checkpoint, ExportRequest request, TextWriter log)
    {
        using var network = new StreamNetwork(StreamShape.From(checkpoint.Info.Settings));
        checkpoint.Restore(network);
        network.eval();
        (ModelProto model, StreamSpec spec) = StreamGraphWriter.Write(network);

        List<Frame> frames = TypicalFrames(model, spec, request.Train);

        // The first and last layers stay in float: they are the most sensitive, and so small that converting would cost more than it saves.
        string[] layers = [.. model.Graph.Node.Where(node => node.OpType == "MatMul").Select(node => node.Name)];
        TestTensor[][] calibration = [.. frames.Chunk(512).Select(batch => Inputs(spec, batch))];
        var graphs = new Dictionary<Precision, byte[]>
        {
            [Precision.Int8] = Quantizer.Quantize(model, calibration, keepsFloat: node => node.Name == layers[0] || node.Name == layers[^1]).ToByteArray(),
            [Precision.Float] = model.ToByteArray(),
        };

        List<HeardRecord> heard = Hear(graphs[Precision.Int8], spec, request.Dev);
        List<HeardRecord> noise = Hear(graphs[Precision.Int8], spec, ThresholdChoice.NoiseVariants(request.Dev));
        float chosen = ThresholdChoice.Choose(heard, noise, spec, request.Threshold, log);
        TriggerScores int8 = TriggerScores.Of(heard, spec, chosen), full = TriggerScores.Of(Hear(graphs[Precision.Float], spec, request.Dev), spec, chosen);
        log.WriteLine($"chosen, int8 {int8}\nchosen, float {full}");

        var manifest = new Manifest
        {
            Name = request.Name,
            Version = request.Version,
            Role = ModelRole.Trigger,
            Threshold = chosen,
            Stream = spec,
            Scores = int8.Named("dev_int8_").Concat(full.Named("dev_float_")).ToDictionary(),
        };

        // Sure cases at both ends: a doubtful one would turn a harmless rounding into a failure.
        List<Frame> ranked = [.. frames.OrderBy(frame => frame.Probability)];
        IEnumerable<Frame> cases = ranked.Take(SelfTestCases / 2).Concat(ranked.TakeLast(SelfTestCases / 2));
        return BundleWriter.Write(request.Folder, manifest, graphs, [.. cases.Select(frame => Inputs(spec, [frame]))], checkpoint);
    }

    private static List<HeardRecord> Hear(byte[] graph, StreamSpec spec, IReadOnlyList<LabelledRecord> records)
    {
        using var player = new StreamPlayer(graph, spec);
        return [.. records.Zip(player.Play(records.Select(record => record.Waveform)), HeardRecord.Of)];
    }

    // Every frame that suspects a P and a sample of the rest, so that the rare large activations of an onset are not clipped as outliers.
    private static List<Frame> TypicalFrames(ModelProto model, StreamSpec spec, IReadOnlyList<LabelledRecord> train)
    {
        var random = new Random(1);
        var scenes = new SceneMaker(train);
        List<Frame> frames = [];
        using var player = new StreamPlayer(model.ToByteArray(), spec);
        player.Play([.. Enumerable.Range(0, CalibrationScenes).Select(_ => StreamTask.Draw(scenes, random).Wave)], (graph, row) =>
        {
            float probability = OnsetDecoder.Probability(graph.Classes(row));
            if (random.Happens(probability > 0.2f ? 1 : 0.05))
            {
                frames.Add(new Frame([graph.Input(row).ToArray(), .. spec.Delays.Select((_, line) => graph.Past(line, row).ToArray())], probability));
            }
        });
        return frames;
    }

    private static TestTensor[] Inputs(StreamSpec spec, Frame[] batch) =>
    [
        .. spec.Delays.Select(line => line.Input).Prepend(spec.Input)
            .Select((name, i) => TestTensor.Of(name, [batch.Length, batch[0].Inputs[i].Length], [.. batch.SelectMany(frame => frame.Inputs[i])])),
    ];

    private sealed record Frame(float[][] Inputs, float Probability);
}
