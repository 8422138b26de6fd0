using System.CommandLine;
using Edge.Trainer.Training;

namespace Edge.Trainer.Streaming;

/// <summary><c>edge-trainer train stream</c>.</summary>
internal static class TrainStreamCommand
{
    public static Command Create()
    {
        var command = new Command(StreamNetwork.Kind, "The streaming trigger.\nExample: edge-trainer train stream --data corpus/train --out runs/stream");
        var options = new TrainingOptions(command, defaultSteps: 30_000);
        Option<int> width = TrainingOptions.Positive("--width", "Channels of each residual layer.", StreamShape.Default.Width);
        var dilations = new Option<int[]>("--dilations")
        {
            Description = "One for each residual layer, in frames of 0.1 s.",
            AllowMultipleArgumentsPerToken = true,
            DefaultValueFactory = _ => StreamShape.Default.Dilations,
        };
        dilations.Validators.Add(result =>
        {
            if (result.Tokens.Any(token => int.TryParse(token.Value, out int value) && value is < 1 or > 64))
            {
                result.AddError("--dilations must be from 1 to 64.");
            }
        });
        command.Options.Add(width);
        command.Options.Add(dilations);
        command.SetAction(parsed =>
        {
            var shape = new StreamShape(parsed.GetValue(width), parsed.GetRequiredValue(dilations));
            TrainingRun run = options.Run(parsed, StreamNetwork.Kind, shape.ToSettings());
            var (train, dev) = options.Data(parsed);
            TrainingLoop.Seed(run);
            using var network = new StreamNetwork(shape);
            TrainingLoop.Run(new StreamTask(network, train, dev), run);
        });
        return command;
    }
}
