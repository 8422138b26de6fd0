using System.Text.Json;
using Edge.Inference.Bundles;
using Edge.Inference.Runtime;
using Edge.Trainer.Training;
using Microsoft.ML.OnnxRuntime;

namespace Edge.Export.Bundles;

/// <summary>Puts a model's files in a folder, and checks that the daemon would take them.</summary>
internal static class BundleWriter
{
    /// <param name="manifest">Its graphs and hashes are filled in here.</param>
    /// <param name="selfTestInputs">Each entry is the inputs of one run, with a batch of one.</param>
    /// <param name="checkpoint">Kept beside the graphs, without its optimiser, so that the bundle can be fine-tuned.</param>
    public static ModelBundle Write(
        string folder, Manifest manifest, IReadOnlyDictionary<Precision, byte[]> graphs, IReadOnlyList<TestTensor[]> selfTestInputs, Checkpoint? checkpoint = null)
    {
        TestCase[] cases = [.. selfTestInputs.Select(inputs => new TestCase(inputs, []))];
        foreach ((Precision precision, byte[] graph) in graphs)
        {
            using InferenceSession session = OnnxSessions.OpenOnCpu(graph);
            Array.ForEach(cases, test => test.Outputs[precision] = SelfTest.Evaluate(session, test.Inputs));
        }

        Dictionary<string, byte[]> files = graphs.ToDictionary(graph => FileName(graph.Key), graph => graph.Value);
        files[SelfTest.FileName] = JsonSerializer.SerializeToUtf8Bytes(cases, Manifest.Json);
        manifest = manifest with
        {
            Graphs = graphs.Keys.ToDictionary(precision => precision, FileName),
            Hashes = files.ToDictionary(file => file.Key, file => ModelBundle.Hash(file.Value)),
        };

        Directory.CreateDirectory(folder);
        foreach ((string name, byte[] bytes) in files)
        {
            File.WriteAllBytes(Path.Combine(folder, name), bytes);
        }

        (checkpoint is null ? null : checkpoint with { Optimizer = null })?.Save(folder);
        File.WriteAllText(Path.Combine(folder, Manifest.FileName), JsonSerializer.Serialize(manifest, Manifest.Json) + "\n");
        return ModelBundle.Load(folder);
    }

    private static string FileName(Precision precision) => precision == Precision.Int8 ? "int8.onnx" : "float.onnx";
}
