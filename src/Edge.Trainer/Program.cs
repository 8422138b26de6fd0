using System.CommandLine;
using Edge.Trainer.Streaming;

namespace Edge.Trainer;

internal static partial class Program
{
    private static int Main(string[] arguments)
    {
        var train = new Command("train", "Train a network from scratch.") { TrainStreamCommand.Create() };
        var root = new RootCommand("Makes and judges Edge's models.") { train };
        AddPickerCommands(root, train);
        AddWarningCommands(root);
        return CommandRunner.Run(root, arguments);
    }

    static partial void AddPickerCommands(RootCommand root, Command train);

    static partial void AddWarningCommands(RootCommand root);
}
