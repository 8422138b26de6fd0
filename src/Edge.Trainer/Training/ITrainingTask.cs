using static TorchSharp.torch;

namespace Edge.Trainer.Training;

/// <summary>A network and its recipe. The <see cref="TrainingLoop"/> does the rest.</summary>
internal interface ITrainingTask
{
    /// <summary>Only parameters that require a gradient are trained.</summary>
    nn.Module<Tensor, Tensor> Network { get; }

    /// <summary>AdamW's weight decay; 0 makes it plain Adam.</summary>
    double WeightDecay { get; }

    /// <param name="progress">From 0 to 1 over the whole run.</param>
    double LearningRate(double progress);

    /// <summary>Draws a batch, with <paramref name="random"/> as its only source of chance, and returns the network's loss on it.</summary>
    Tensor Loss(Random random, Device device);

    /// <summary>
    /// Called at each checkpoint, and before the first step of a resumed run, in evaluation mode with no gradients.
    /// State that later batches depend on must be derived here, so that a resumed run equals an unbroken one.
    /// </summary>
    Review Review(Device device);
}

/// <param name="Summary">A line of dev figures for the log.</param>
/// <param name="Stop">Ends the run early.</param>
internal readonly record struct Review(string Summary, bool Stop = false);
