namespace Edge.Inference.Picking;

/// <summary>Maeda's Akaike picker: the onset is the point that best splits a stretch into a quiet part and a loud one.</summary>
internal static class Aic
{
    // A variance of fewer samples than this is mostly luck.
    private const int LeastBefore = 10;
    private const int LeastAfter = 3;

    /// <param name="samples">Free of any offset, with the onset inside and not much of the decay after it.</param>
    /// <returns>The index of the first loud sample; the last index if the stretch nowhere grows louder.</returns>
    public static int Onset(ReadOnlySpan<float> samples)
    {
        double total = 0;
        foreach (double sample in samples)
        {
            total += sample * sample;
        }

        // Keeps the logarithm finite where a coarse digitizer reads exactly zero before the onset.
        double floor = 1e-10 * total / Math.Max(1, samples.Length);
        double head = 0, least = double.PositiveInfinity;
        int onset = Math.Max(0, samples.Length - 1);
        for (int k = 1; k <= samples.Length - LeastAfter; k++)
        {
            head += (double)samples[k - 1] * samples[k - 1];
            double before = head / k + floor, after = (total - head) / (samples.Length - k) + floor;
            if (k >= LeastBefore && after > before)
            {
                double criterion = k * Math.Log(before) + (samples.Length - k) * Math.Log(after);
                (onset, least) = criterion < least ? (k, criterion) : (onset, least);
            }
        }

        return onset;
    }
}
