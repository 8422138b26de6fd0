using Edge.Acquisition.Timeline;
using Edge.Trainer.DataSets;

namespace Edge.Trainer.Augmentation;

/// <summary>An earthquake record, as scenes use it.</summary>
internal sealed class Quake(LabelledRecord record)
{
    private const int Second = Waves.Second;

    public LabelledRecord Record => record;

    /// <summary>The label, unless an earlier onset has been found.</summary>
    public double P { get; set; } = record.P!.Value;

    /// <summary>How many of the first samples are surely before the onset.</summary>
    public int Quiet => (int)(P - 0.4 * Second);

    public float Snr { get; } = record.Waveform.Level(record.P.Value, record.P.Value + 0.5 * Second)
        / record.Waveform.Level(record.P.Value - 2 * Second, record.P.Value - 0.1 * Second);

    /// <summary>False where the digitizer was too coarse to record the P at all.</summary>
    public bool Moves => record.Waveform.Level(P, P + Second) > 1e-5 * record.Waveform.Level(P, record.Waveform.Length);

    public Waveform Excerpt(Random random, double p, double pace, int length) =>
        record.Waveform.Excerpt(Start(p, pace), pace, length, Quiet).Reorient(random);

    public void Label(Scene scene, double p, double pace)
    {
        double Placed(double index) => (index - Start(p, pace)) / pace;
        scene.P.Add(Placed(P));
        if (P != record.P)
        {
            scene.Disputed.Add(Placed(record.P!.Value));
        }

        scene.End = Math.Min(scene.End, Placed(record.Waveform.Length));
        if (record.S is { } s)
        {
            scene.S.Add(Placed(s));
        }
        else
        {
            scene.UnlabelledSFrom = Math.Min(scene.UnlabelledSFrom, p);
        }
    }

    // On a whole sample, so that a record at its own pace is not smoothed by interpolation.
    private double Start(double p, double pace) => Math.Round(P - p * pace);
}
