using System.Numerics.Tensors;
using Edge.Acquisition.Signal;
using Edge.Acquisition.Timeline;

namespace Edge.Trainer.Augmentation;

/// <summary>Onsets of any colour, sharpness and direction, on any background. Real P waves vary far more than simulated ones, and these span them.</summary>
internal static class Arrivals
{
    private const int Second = Waves.Second;

    public static Waveform Draw(Random random, int length, double p)
    {
        double sideways = random.LogUniform(0.2, 1.5);
        Waveform wave = Coloured(random, length, random.LogUniform(0.5, 40), north: random.LogUniform(0.6, 1.7), east: random.LogUniform(0.6, 1.7));
        Waveform arrival = Coloured(random, length, random.LogUniform(2, 35), north: sideways, east: sideways * random.LogUniform(0.6, 1.6));

        double rise = random.LogUniform(0.01, 1) * Second, decay = random.LogUniform(0.2, 8) * Second, coda = random.Uniform(0.1, 0.9);
        float[] envelope = [.. Enumerable.Range(0, length).Select(i => i < p ? 0 : (float)((1 - Math.Exp((p - i) / rise)) * (coda + (1 - coda) * Math.Exp((p - i) / decay))))];
        for (int component = 0; component < 3; component++)
        {
            TensorPrimitives.Multiply(arrival[component], envelope, arrival[component]);
        }

        wave.Mix(arrival, (float)random.LogUniform(1.5, 60) * wave.Level(0, length) / arrival.Level(p, p + Second));
        Instruments.Degrade(wave, random, wave.Level(p, p + Second / 2));
        return wave;
    }

    /// <summary>Noise about a frequency, with each horizontal at a multiple of the vertical.</summary>
    private static Waveform Coloured(Random random, int length, double hz, double north, double east)
    {
        const double MostHz = 45;
        var wave = new Waveform(default, random.WhiteNoise(length), random.WhiteNoise(length), random.WhiteNoise(length));
        wave.Filter(Biquad.LowPass(Math.Min(MostHz, hz * random.LogUniform(1, 3)), Second, random.LogUniform(0.6, 4)));
        if (random.Happens(0.7))
        {
            wave.Filter(Biquad.HighPass(hz / random.LogUniform(1, 6), Second, random.LogUniform(0.6, 3)));
        }

        if (random.Happens(0.5))
        {
            wave.Filter(Biquad.LowPass(Math.Min(MostHz, hz * random.LogUniform(1.2, 4)), Second));
        }

        TensorPrimitives.Multiply(wave.N, (float)north, wave.N);
        TensorPrimitives.Multiply(wave.E, (float)east, wave.E);
        return wave;
    }
}
