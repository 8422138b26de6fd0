using Edge.Inference.Bundles;

namespace Edge.Inference.Forecasting;

/// <summary>
/// Stands in for a network that cannot run. Any motion that lasts 1.5 s without tilting the sensor is an earthquake,
/// whose peak will be twice the latest. That is little warning, and no defence against a sensor that is shaken by hand.
/// </summary>
internal sealed class PlainShakingModel(string problem) : IShakingModel
{
    private const int Blocks = 3, BlockFrames = 5;

    // A knock dies away faster than this from one half second to the next.
    private const float LeastShareOfPeak = 0.15f;

    private const float Certain = 8, LogitsPerDecade = 6;

    public string Label => "plain";

    public string? Problem => problem;

    public float Threshold => 0.5f;

    public AlarmSpec Spec { get; } = new() { LevelsCmS = [0.01, 1000], SteadyFrames = 3, AlarmProbability = 0.5 };

    public void Assess(FeatureHistory history, Outlook outlook)
    {
        float leastGal = float.MaxValue, leastPeakGal = float.MaxValue, leastCmS = float.MaxValue, mostGal = 0, mostCmS = 0, shiftGal = 0;
        Span<float> peaksGal = stackalloc float[BlockFrames], peaksCmS = stackalloc float[BlockFrames];
        for (int block = 0; block < Blocks; block++)
        {
            for (int frame = 0; frame < BlockFrames; frame++)
            {
                (peaksGal[frame], peaksCmS[frame], float shift) = MotionFeatures.Read(history[block * BlockFrames + frame]);
                shiftGal = Math.Max(shiftGal, shift);
            }

            // The median frame, since a few spikes are not motion that lasts.
            peaksGal.Sort();
            peaksCmS.Sort();
            leastGal = Math.Min(leastGal, peaksGal[BlockFrames / 2]);
            leastPeakGal = Math.Min(leastPeakGal, peaksGal[^1]);
            leastCmS = Math.Min(leastCmS, peaksCmS[BlockFrames / 2]);
            mostGal = Math.Max(mostGal, peaksGal[^1]);
            mostCmS = Math.Max(mostCmS, peaksCmS[^1]);
        }

        // A geophone that clips gives a square wave, whose acceleration is all spikes. Its velocity shows that it lasts.
        if (MotionFeatures.IsOfVelocity(history[0]) && leastCmS > LeastShareOfPeak * mostCmS)
        {
            leastGal = leastPeakGal;
        }

        bool lasts = leastGal > LeastShareOfPeak * mostGal && shiftGal < leastGal / 2;
        float LogitOf(double cmS) => LogitsPerDecade * (float)Math.Log10(PgvRelation.Growth * (mostCmS + 1e-9) / cmS);
        outlook.Set([lasts ? Certain : -Certain, LogitOf(Spec.LevelsCmS[0]), LogitOf(Spec.LevelsCmS[1])], Spec.LevelsCmS);
    }
}
