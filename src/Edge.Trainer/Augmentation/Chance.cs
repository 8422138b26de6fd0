namespace Edge.Trainer.Augmentation;

/// <summary>The distributions that augmentation draws from.</summary>
internal static class Chance
{
    // Drawing each normal value afresh would take longer than the rest of a window's augmentation.
    private static readonly float[] NormalTable = MakeNormalTable();

    public static bool Happens(this Random random, double probability) => random.NextDouble() < probability;

    public static double Uniform(this Random random, double low, double high) => low + (high - low) * random.NextDouble();

    public static double LogUniform(this Random random, double low, double high) => low * Math.Pow(high / low, random.NextDouble());

    public static float Sign(this Random random) => random.Happens(0.5) ? 1 : -1;

    public static T OneOf<T>(this Random random, IReadOnlyList<T> items) => items[random.Next(items.Count)];

    /// <summary>White Gaussian noise of unit variance.</summary>
    public static float[] WhiteNoise(this Random random, int length)
    {
        var noise = new float[length];
        int at = random.Next(NormalTable.Length), stride = 2 * random.Next(8) + 1;
        for (int i = 0; i < length; i++, at += stride)
        {
            noise[i] = NormalTable[at & (NormalTable.Length - 1)];
        }

        return noise;
    }

    private static float[] MakeNormalTable() =>
        [.. MathNet.Numerics.Distributions.Normal.Samples(new Random(1), 0, 1).Take(1 << 17).Select(value => (float)value)];
}

/// <summary>Draws items in proportion to their weights.</summary>
internal sealed class Lottery<T>
{
    private readonly T[] items;
    private readonly double[] cumulative;

    public Lottery(IEnumerable<T> items, Func<T, double> weight)
    {
        this.items = [.. items];
        double sum = 0;
        cumulative = [.. this.items.Select(item => sum += weight(item))];
    }

    public bool IsEmpty => items.Length == 0;

    public T Draw(Random random)
    {
        int found = Array.BinarySearch(cumulative, random.NextDouble() * cumulative[^1]);
        return items[Math.Min(found < 0 ? ~found : found, items.Length - 1)];
    }
}
