using Edge.Export.Windowed;
using Edge.Inference.Bundles;
using Edge.Inference.Runtime;
using Edge.Trainer.Published;
using Edge.Trainer.Published.Layers;
using Edge.Trainer.Tests.Archive;
using Edge.Trainer.Training;
using Google.Protobuf;
using static TorchSharp.torch;

namespace Edge.Trainer.Tests.Windowed;

public sealed class OnnxLayersTests
{
    public static TheoryData<string> Names => [.. Recipes.Names];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_shipped_float_graph_equals_its_network_in_TorchSharp(string name)
    {
        ModelBundle bundle = ModelCatalog.Open(name);
        (Recipe recipe, WindowNetwork network) = Recipes.Restore(Checkpoint.Load(bundle.Folder));

        Assert.Equal(recipe.Spec with { Channels = null }, bundle.Manifest.Window with { Channels = null });
        AssertEqual(recipe, network, bundle.ReadGraph(Precision.Float));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void At_its_papers_size_a_network_takes_a_training_step_and_exports_exactly(string name)
    {
        Recipe recipe = Recipes.Create(name, new RecipeSettings { Batch = 8 });
        WindowNetwork network = recipe.CreateNetwork();
        var task = new WindowTask(recipe, network, SimulatedArchive.Records, []);
        using (var scope = NewDisposeScope())
        {
            // Also moves the batch norms' statistics off their first values, so that folding them is put to the test.
            task.Loss(new Random(1), CPU).backward();
            Assert.All(network.parameters(), parameter => Assert.True(parameter.grad.isfinite().all().item<bool>()));
        }

        network.eval();
        AssertEqual(recipe, network, OnnxLayers.Write(recipe, network).ToByteArray());
    }

    [Fact]
    public async Task The_ONNX_checker_accepts_every_shipped_graph()
    {
        Assert.SkipUnless(File.Exists("/usr/bin/python3") && (await Programs.RunAsync("/usr/bin/python3", ["-c", "import onnx"])).ExitCode == 0, "python3-onnx is not installed.");
        string[] graphs = [.. Recipes.Names.SelectMany(name => Directory.GetFiles(ModelCatalog.Open(name).Folder, "*.onnx"))];
        ProgramResult result = await Programs.RunAsync("/usr/bin/python3", ["-c", "import onnx, sys\nfor p in sys.argv[1:]: onnx.checker.check_model(onnx.load(p), full_check=True)", .. graphs]);

        Assert.Equal(2 * Recipes.Names.Count, graphs.Length);
        Assert.True(result.ExitCode == 0, result.Error);
    }

    private static void AssertEqual(Recipe recipe, WindowNetwork network, byte[] graph)
    {
        using WindowNetwork owned = network;
        using var scope = NewDisposeScope();
        using var session = OnnxSessions.OpenOnCpu(graph);
        long[] shape = recipe.Spec.InputShape(recipe.Manifest.Components);
        foreach (Example example in WindowTask.Draw(recipe, new StretchSource(SimulatedArchive.Records, recipe.Augments), new Random(2), 4))
        {
            var input = new float[recipe.Shaper.InputLength];
            recipe.Shape(example.Stretch, input);
            float[] expected = network.Answer(TorchLayers.Instance, network.call(tensor(input, shape))).data<float>().ToArray();
            TestTensor actual = Assert.Single(SelfTest.Evaluate(session, [TestTensor.Of(recipe.Spec.Input, shape, input)]));

            Assert.Equal(recipe.Spec.OutputShape(), actual.Shape);
            Assert.InRange(expected.Zip(actual.Values(), (a, b) => Math.Abs(a - b)).Max(), 0, 2e-5);
        }
    }
}
