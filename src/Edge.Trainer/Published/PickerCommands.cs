using System.CommandLine;
using Edge.Trainer.Evaluation;
using Edge.Trainer.Published;

namespace Edge.Trainer;

internal static partial class Program
{
    static partial void AddPickerCommands(RootCommand root, Command train)
    {
        foreach (string name in Recipes.Names)
        {
            train.Subcommands.Add(TrainWindowCommand.Create(name));
        }

        root.Subcommands.Add(FinetuneCommand.Create());
        root.Subcommands.Add(EvaluateCommand.Create());
    }
}
