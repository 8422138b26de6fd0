using Edge.Acquisition.Timeline;

namespace Edge.Inference.Detection;

/// <summary>
/// What a streaming network goes on to think of an onset that it has declared. It spoke on a tenth of a second of signal; by
/// 1.3 s it has usually dropped a bump and is sure of an earthquake. The detector fills this in, and the second look reads it later.
/// </summary>
/// <param name="onset">An index into the ring.</param>
internal sealed class Hindsight(double onset)
{
    private const int FirstAge = SampleRing.RateHz / 2, LastAge = 13 * SampleRing.RateHz / 10;
    private const float LeastChance = 1e-4f;

    private double logOdds;
    private int frames;

    /// <summary>The mean log odds of a P; 0 if nothing was heard.</summary>
    public double LogOdds => frames == 0 ? 0 : logOdds / frames;

    /// <summary>Takes the probability of a P in the frame that ends at this index.</summary>
    public void Hear(long end, float probability)
    {
        if (end - onset is > FirstAge and <= LastAge)
        {
            float chance = Math.Clamp(probability, LeastChance, 1 - LeastChance);
            logOdds += Math.Log(chance / (1 - chance));
            frames++;
        }
    }
}
