using Edge.Acquisition.Timeline;

namespace Edge.Trainer.Augmentation;

/// <summary>A made-up stretch of recording, with all that is known about it. Times are indices into the waveform.</summary>
internal sealed record Scene(Waveform Wave)
{
    public List<double> P { get; } = [];

    public List<double> S { get; } = [];

    /// <summary>Labels that were overruled: there may or may not be an arrival at each.</summary>
    public List<double> Disputed { get; } = [];

    /// <summary>From here on there may be an S that nobody labelled.</summary>
    public double UnlabelledSFrom { get; set; } = double.PositiveInfinity;

    /// <summary>How far to believe that there is no P but those listed.</summary>
    public float Trust { get; init; } = 1;

    /// <summary>Where the recording ran out. What follows is filler.</summary>
    public double End { get; set; } = double.PositiveInfinity;
}
