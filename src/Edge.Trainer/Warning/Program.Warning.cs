using System.CommandLine;
using Edge.Trainer.Warning;

namespace Edge.Trainer;

internal static partial class Program
{
    static partial void AddWarningCommands(RootCommand root) => root.Subcommands.Add(FitWarningCommand.Create());
}
