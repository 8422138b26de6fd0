using System.Text.Json;
using Edge.Daemon.Configuration;
using Edge.Inference.Bundles;
using Edge.Inference.Runtime;

namespace Edge.Daemon.Providers;

/// <summary>The <c>[runtime]</c> table.</summary>
/// <param name="Library">Another build of ONNX Runtime, or its folder; null for the packaged one.</param>
internal sealed record ProviderSettings(string? Library, IReadOnlyDictionary<ModelRole, ExecutionProvider> ByRole)
{
    public static ProviderSettings Read(SettingsTable root)
    {
        const string Key = "provider";
        SettingsTable table = root.TableOrEmpty("runtime");
        ExecutionProvider? Of(ModelRole role) => table.IsTable(Key)
            ? table.Table(Key)!.Choice<ExecutionProvider>(JsonNamingPolicy.SnakeCaseLower.ConvertName(role.ToString()))
            : table.Choice<ExecutionProvider>(Key);
        var settings = new ProviderSettings(table.Path("library"), Enum.GetValues<ModelRole>().ToDictionary(role => role, role => Of(role) ?? ExecutionProvider.Auto));
        table.RejectUnknownKeys();
        return settings;
    }
}
