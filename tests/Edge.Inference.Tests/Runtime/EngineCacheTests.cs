using Edge.Acquisition;
using Edge.Inference.Bundles;
using Edge.Inference.Runtime;

namespace Edge.Inference.Tests.Runtime;

public sealed class EngineCacheTests : IDisposable
{
    private static readonly GpuPlan Plan = new(ModelCatalog.Open(ModelCatalog.DefaultTrigger), ExecutionProvider.Tensorrt, Precision.Int8, 64);

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Each_graph_and_batch_has_its_own_folder_under_the_runtime_s_version()
    {
        string[] folders = [Build(Plan), Build(Plan), Build(Plan with { Precision = Precision.Float }), Build(Plan with { Rows = 1 })];

        Assert.Equal(folders[0], folders[1]);
        Assert.Equal(3, folders.Distinct().Count());
        Assert.Contains($"ort{OnnxLibrary.Load().Version}", folders[0]);
    }

    [Fact]
    public void A_build_that_keeps_killing_the_process_is_given_up_and_one_that_is_stopped_is_not()
    {
        for (int start = 0; start < 2 * EngineCache.MaxCrashes; start++)
        {
            using var stopped = new EngineCache(folder.Path);
            stopped.Open(Plan);
        }

        for (int crash = 0; crash < EngineCache.MaxCrashes; crash++)
        {
            new EngineCache(folder.Path).Open(Plan);
        }

        Assert.Contains("to try again", Assert.Throws<InputException>(() => Build(Plan)).Message);
    }

    [Fact]
    public void Old_engines_make_way_and_other_folders_stay()
    {
        Directory.CreateDirectory(folder["mine"]);
        string[] built = [.. Enumerable.Range(1, 2 * EngineCache.MaxFolders).Select(rows => Build(Plan with { Rows = rows }))];

        Assert.Equal(EngineCache.MaxFolders, built.Count(Directory.Exists));
        Assert.True(Directory.Exists(built[^1]) && Directory.Exists(folder["mine"]));
    }

    private string Build(GpuPlan plan)
    {
        using var cache = new EngineCache(folder.Path);
        using EngineCache.Entry entry = cache.Open(plan);
        return entry.Folder;
    }
}
