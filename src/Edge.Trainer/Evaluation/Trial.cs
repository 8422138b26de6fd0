using Edge.Trainer.DataSets;

namespace Edge.Trainer.Evaluation;

/// <summary>One thing that was there, or was said to be. A miss has no guess, and a false alarm has no truth.</summary>
/// <param name="Truth">A class such as <c>P</c> or <c>up</c>, or <see cref="None"/>.</param>
internal sealed record Trial(LabelledRecord Record, string Truth, string Guess, float Probability = 1)
{
    public const string None = "none";

    /// <summary>The onset less the label.</summary>
    public double? ResidualS { get; init; }

    /// <summary>The newest sample at the time of speaking, less the label.</summary>
    public double? DelayS { get; init; }

    public double? UncertaintyS { get; init; }

    public bool IsHit => Truth != None && Guess == Truth;

    /// <summary>The trial as it would have gone had the model kept silent below a threshold.</summary>
    public Trial At(float threshold) => Probability >= threshold ? this : new Trial(Record, Truth, None, Probability);
}
