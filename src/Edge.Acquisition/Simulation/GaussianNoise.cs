namespace Edge.Acquisition.Simulation;

/// <summary>Seeded white noise of unit variance, by Marsaglia's polar method.</summary>
internal sealed class GaussianNoise(int seed)
{
    // System.Random gives related sequences for neighbouring seeds, and stations are seeded 1, 2, 3.
    private readonly Random random = new(Scramble((uint)seed));
    private double? spare;

    public double Next()
    {
        if (spare is { } ready)
        {
            spare = null;
            return ready;
        }

        double x, y, square;
        do
        {
            (x, y) = (2 * random.NextDouble() - 1, 2 * random.NextDouble() - 1);
            square = x * x + y * y;
        }
        while (square is 0 or >= 1);

        double scale = Math.Sqrt(-2 * Math.Log(square) / square);
        spare = y * scale;
        return x * scale;
    }

    private static int Scramble(uint x)
    {
        x = (x ^ (x >> 16)) * 0x85EBCA6B;
        x = (x ^ (x >> 13)) * 0xC2B2AE35;
        return (int)((x ^ (x >> 16)) >> 1);
    }
}
