using System.CommandLine;
using Edge.Export.Windowed;
using Edge.Inference.Bundles;
using Edge.Trainer.Published;
using Edge.Trainer.Training;

namespace Edge.Export;

internal static partial class Program
{
    static partial void AddPickerCommands(RootCommand root) => root.Subcommands.Add(WrapCommand.Create());

    static partial void ExportWindowed(Checkpoint checkpoint, ExportRequest request, ref ModelBundle? bundle) =>
        bundle = Recipes.Names.Contains(checkpoint.Info.Network) ? WindowExporter.Export(checkpoint, request, Console.Error) : bundle;
}
