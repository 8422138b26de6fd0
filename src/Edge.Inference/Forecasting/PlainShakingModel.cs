using System.Numerics.Tensors;
using Edge.Inference.Bundles;

namespace Edge.Inference.Forecasting;

/// <summary>
/// Stands in for a network that cannot run. Any motion that lasts 1.5 s without tilting the sensor is an earthquake,
/// whose peak will be twice the latest. That is little warning, and no defence against a sensor that is shaken by hand.
/// </summary>
internal sealed class PlainShakingModel(string problem) : IShakingModel
{
    private const int BlockFrames = 5, Frames = 3 * BlockFrames;

    // A step or a box in the signal has only one or two.
    private const int LeastSwings = 4, SwingingFrames = 30;

    // A knock dies away faster than this from one half second to the next.
    private const float LeastShareOfPeak = 0.15f;

    private const float Certain = 8, LogitsPerDecade = 6;

    public string Label => "plain";

    public string? Problem => problem;

    public float Threshold => 0.5f;

    public AlarmSpec Spec { get; } = new() { LevelsCmS = [0.01, 1000], SteadyFrames = 3, AlarmProbability = 0.5 };

    public void Assess(FeatureHistory history, Outlook outlook)
    {
        bool isVelocity = MotionFeatures.IsOfVelocity(history[0]);
        Span<float> gal = stackalloc float[isVelocity ? SwingingFrames : Frames], cmS = stackalloc float[gal.Length];
        float shiftGal = 0;
        for (int age = 0; age < gal.Length; age++)
        {
            (gal[age], cmS[age], float shift) = MotionFeatures.Read(history[age]);
            shiftGal = Math.Max(shiftGal, shift);
        }

        bool lasts = Lasts(gal[..Frames], shiftGal) || (isVelocity && Swings(gal, cmS));
        float mostCmS = TensorPrimitives.Max<float>(cmS);
        float LogitOf(double level) => LogitsPerDecade * (float)Math.Log10(PgvRelation.Growth * (mostCmS + 1e-9) / level);
        outlook.Set([lasts ? Certain : -Certain, LogitOf(Spec.LevelsCmS[0]), LogitOf(Spec.LevelsCmS[1])], Spec.LevelsCmS);
    }

    /// <summary>Each half second counts by its median frame, since a few spikes are not motion that lasts.</summary>
    private static bool Lasts(ReadOnlySpan<float> gal, float shiftGal)
    {
        float leastGal = float.MaxValue;
        for (int at = 0; at < gal.Length; at += BlockFrames)
        {
            leastGal = Math.Min(leastGal, Median(gal.Slice(at, BlockFrames)));
        }

        return leastGal > LeastShareOfPeak * TensorPrimitives.Max(gal) && shiftGal < leastGal / 2;
    }

    /// <summary>A geophone that clips gives a square wave, whose acceleration is a spike at each swing from rail to rail. Its velocity shows that it lasts.</summary>
    private static bool Swings(ReadOnlySpan<float> gal, ReadOnlySpan<float> cmS)
    {
        float spikeGal = LeastShareOfPeak * TensorPrimitives.Max(gal);
        int swings = 0, newest = 0, oldest = 0;
        for (int age = 0; age < gal.Length; age++)
        {
            if (gal[age] > spikeGal)
            {
                newest = swings++ == 0 ? age : newest;
                oldest = age;
            }
        }

        return swings >= LeastSwings && oldest - newest >= 2 * BlockFrames && Median(cmS[..(oldest + 1)]) > LeastShareOfPeak * TensorPrimitives.Max(cmS);
    }

    private static float Median(ReadOnlySpan<float> values)
    {
        Span<float> sorted = stackalloc float[values.Length];
        values.CopyTo(sorted);
        sorted.Sort();
        return sorted[values.Length / 2];
    }
}
