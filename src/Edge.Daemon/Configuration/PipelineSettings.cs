using Edge.Inference.Bundles;
using Edge.Inference.Runtime;
using Edge.Inference.StaLta;
using Edge.Inference.Stations;

namespace Edge.Daemon.Configuration;

/// <summary>The <c>model</c> key and the <c>[pipeline]</c> table.</summary>
/// <param name="Model">A shipped model's name, or a bundle's full path.</param>
/// <param name="SecondLook">Bundles that replace those of the default second look.</param>
internal sealed record PipelineSettings(string Model, IReadOnlyList<string> SecondLook, int Threads, int MaxStations, RuntimeOptions Runtime)
{
    public const double MinHopS = 0.1;
    public const double MaxHopS = 60;

    public static PipelineSettings Read(SettingsTable root, SettingsTable pipeline) => new(
        Models(root, "model") switch
        {
            [] => ModelCatalog.DefaultTrigger,
            [string model] => model,
            _ => throw root.Error("model", "must name one model"),
        },
        Models(pipeline, "second_look"),
        pipeline.Integer("threads", 1, 64) ?? 1,
        pipeline.Integer("max_stations", 1, 100_000) ?? new PipelineOptions().MaxStations,
        new RuntimeOptions
        {
            Precision = pipeline.Choice<Precision>("precision") ?? Precision.Int8,
            HopS = pipeline.Number("hop_s", MinHopS, MaxHopS),
        });

    private static string[] Models(SettingsTable table, string key)
    {
        string[] names = [.. ModelCatalog.Names, StaLtaEngine.Name, .. key == "model" ? [] : (string[])[Inference.Picking.SecondLook.ClassicalName]];
        return
        [
            .. table.Texts(key).Zip(table.Paths(key), (text, path) =>
                names.Contains(text) ? text
                : Directory.Exists(path) ? path
                : throw table.Error(key, $"is \"{text}\" but must be a bundle's folder or one of: {string.Join(", ", names)}")),
        ];
    }
}
