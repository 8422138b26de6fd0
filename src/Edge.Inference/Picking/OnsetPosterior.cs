namespace Edge.Inference.Picking;

/// <summary>Makes one onset of a network's opinion of each sample. The trigger's own onset, made in a tenth of a second, only bounds the search.</summary>
internal static class OnsetPosterior
{
    /// <summary>An onset further than this from the trigger's would be another arrival.</summary>
    public const double ReachS = 0.6;

    // The pick is the centroid of the weightiest stretch of this half-width.
    private const double ModeRadiusS = 0.08;
    private const double OneSigma = 0.683;

    /// <param name="curve">The network's weight for each sample.</param>
    /// <param name="trial">The trigger's onset, as an index into the curve.</param>
    /// <returns>The onset's index, and the half-width about it that holds 68 % of the weight; null if there is no weight near the trial.</returns>
    public static (double Index, double UncertaintyS)? Summarise(ReadOnlySpan<float> curve, double trial, double rateHz)
    {
        int from = (int)Math.Clamp(trial - ReachS * rateHz, 0, curve.Length), to = (int)Math.Clamp(trial + ReachS * rateHz + 1, from, curve.Length);
        double[] weights = new double[to - from];
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = Math.Max(0, curve[from + i]);
        }

        double total = weights.Sum();
        if (!(total > 0))
        {
            return null;
        }

        int radius = (int)Math.Round(ModeRadiusS * rateHz);
        IEnumerable<int> Around(int centre, int reach) => Enumerable.Range(centre - reach, 2 * reach + 1).Where(i => i >= 0 && i < weights.Length);
        int mode = Enumerable.Range(0, weights.Length).MaxBy(centre => Around(centre, radius).Sum(i => weights[i] * (2 * radius + 1 - Math.Abs(i - centre))));
        double onset = Around(mode, radius).Sum(i => i * weights[i]) / Around(mode, radius).Sum(i => weights[i]);
        int spread = 0;
        while (Around((int)Math.Round(onset), spread).Sum(i => weights[i]) < OneSigma * total)
        {
            spread++;
        }

        return (from + onset, (spread + 0.5) / rateHz);
    }
}
