using Edge.Export.Bundles;
using Edge.Export.Graphs;
using Edge.Inference.Bundles;
using Edge.Inference.Runtime;
using Edge.Inference.Windowed;
using Edge.Trainer.Evaluation;
using Edge.Trainer.Published;
using Edge.Trainer.Published.Layers;
using Edge.Trainer.Training;
using Google.Protobuf;
using Microsoft.ML.OnnxRuntime;
using Onnx;

namespace Edge.Export.Windowed;

/// <summary>A window network's checkpoint to a bundle: calibrated on training windows, scored on dev windows.</summary>
internal static class WindowExporter
{
    private const int CalibrationWindows = 192;

    public static ModelBundle Export(Checkpoint checkpoint, ExportRequest request, TextWriter log)
    {
        (Recipe recipe, WindowNetwork network) = Recipes.Restore(checkpoint);
        using WindowNetwork owned = network;
        ModelProto model = OnnxLayers.Write(recipe, network);
        TestTensor[][] typical = [.. WindowTask.Draw(recipe, new StretchSource(request.Train, recipe.Augments), new Random(1), CalibrationWindows).Select(example => Input(recipe, example))];

        // The first layer stays in float because a weak onset is a few steps of int8 beside the S that follows it, and the
        // last because its few outputs are the answer itself.
        string[] layers = [.. model.Graph.Node.Where(node => node.OpType is "Conv" or "ConvTranspose" or "MatMul").Select(node => node.Name)];
        var graphs = new Dictionary<Precision, byte[]>
        {
            [Precision.Int8] = Quantizer.Quantize(model, typical, keepsFloat: node => node.Name == layers[0] || node.Name == layers[^1]).ToByteArray(),
            [Precision.Float] = model.ToByteArray(),
        };

        Manifest manifest = recipe.Manifest with { Name = request.Name, Version = request.Version, Threshold = request.Threshold ?? recipe.Manifest.Threshold };
        TestTensor[][] cases = SteadiestCases(graphs, typical);
        ModelBundle unscored = BundleWriter.Write(request.Folder, manifest, graphs, cases);
        Dictionary<string, double> scores = [];
        foreach (Precision precision in graphs.Keys)
        {
            using var loaded = new WindowModel(unscored, new RuntimeOptions { Precision = precision });
            string name = precision.ToString().ToLowerInvariant();
            var figures = WindowTrials.Assess(loaded, request.Dev).Figures();
            log.WriteLine($"dev windows, {name}: {string.Join(", ", figures.Select(figure => $"{figure.Key} {figure.Value}"))}");
            figures.ToList().ForEach(figure => scores[$"dev_{name}_{figure.Key}"] = figure.Value);
        }

        return BundleWriter.Write(request.Folder, manifest with { Scores = scores }, graphs, cases, checkpoint);
    }

    private static TestTensor[] Input(Recipe recipe, Example example)
    {
        var input = new float[recipe.Shaper.InputLength];
        recipe.Shape(example.Stretch, input);
        return [TestTensor.Of(recipe.Spec.Input, recipe.Spec.InputShape(recipe.Manifest.Components), input)];
    }

    // Where int8 and float agree, a rounding that falls the other way on another processor will not fail the self-test.
    // Of those windows, the two whose answers differ most cannot both be passed by a graph that always says the same.
    private static TestTensor[][] SteadiestCases(Dictionary<Precision, byte[]> graphs, TestTensor[][] candidates)
    {
        using InferenceSession int8 = OnnxSessions.OpenOnCpu(graphs[Precision.Int8]), full = OnnxSessions.OpenOnCpu(graphs[Precision.Float]);
        static float Distance(float[] a, float[] b) => a.Zip(b, (x, y) => Math.Abs(x - y)).Max();
        var steady = candidates.Select(inputs => (Inputs: inputs, Answer: SelfTest.Evaluate(full, inputs)[0].Values()))
            .OrderBy(test => Distance(test.Answer, SelfTest.Evaluate(int8, test.Inputs)[0].Values())).Take(candidates.Length / 2).ToList();
        return [steady[0].Inputs, steady.MaxBy(test => Distance(test.Answer, steady[0].Answer)).Inputs];
    }
}
