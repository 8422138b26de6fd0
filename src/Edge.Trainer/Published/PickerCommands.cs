using System.CommandLine;
using Edge.Trainer.Archive;
using Edge.Trainer.Evaluation;
using Edge.Trainer.Matching;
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
        root.Subcommands.Add(DatasetCommand.Create());
        root.Subcommands.Add(MatchCommand.Create());
    }
}
