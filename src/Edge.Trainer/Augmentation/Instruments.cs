using System.Numerics.Tensors;
using Edge.Acquisition.Signal;
using Edge.Acquisition.Timeline;

namespace Edge.Trainer.Augmentation;

/// <summary>Makes a recording look as if another instrument had made it. Earthquakes and noise get the same treatment.</summary>
internal static class Instruments
{
    /// <summary>Changes the response: acceleration for velocity or the reverse, a short-period geophone, a low sampling rate.</summary>
    public static void Colour(Waveform wave, Random random, bool isAcceleration)
    {
        if (random.Happens(isAcceleration ? 0.15 : 0.3))
        {
            wave.Filter(isAcceleration ? new Biquad(0.1, 0, 0, -0.94, 0) : new Biquad(1, -random.Uniform(0.7, 1), 0, 0, 0));
        }

        if (random.Happens(0.1))
        {
            wave.Filter(Biquad.HighPass(random.Uniform(1, 5), Waves.Second));
        }

        if (random.Happens(0.12))
        {
            Biquad antiAlias = Biquad.LowPass(random.LogUniform(9, 30), Waves.Second);
            wave.Filter(antiAlias);
            wave.Filter(antiAlias);
        }
    }

    /// <summary>Adds what a cheap or damaged sensor adds, without burying a signal of size <paramref name="signal"/>.</summary>
    public static void Degrade(Waveform wave, Random random, float signal)
    {
        int live = wave.HasHorizontals() ? 3 : 1;
        bool hiss = random.Happens(0.12), coarse = random.Happens(0.08);
        float floor = signal * (float)random.LogUniform(0.01, 0.25), step = signal * (float)random.LogUniform(0.02, 0.5);
        float rail = random.Happens(0.04) ? signal * (float)random.LogUniform(2, 30) : float.MaxValue;
        for (int component = 0; component < live; component++)
        {
            Span<float> samples = wave[component];
            if (component > 0)
            {
                TensorPrimitives.Multiply(samples, (float)random.LogUniform(0.75, 1.33), samples);
            }

            if (hiss)
            {
                TensorPrimitives.MultiplyAdd(random.WhiteNoise(samples.Length), floor, samples, samples);
            }

            if (coarse)
            {
                TensorPrimitives.Divide(samples, step, samples);
                TensorPrimitives.Add(samples, random.NextSingle(), samples);
                TensorPrimitives.Round<float>(samples, samples);
                TensorPrimitives.Multiply(samples, step, samples);
            }

            TensorPrimitives.Clamp(samples, -rail, rail, samples);
        }

        double dead = random.NextDouble();
        if (dead < 0.12)
        {
            Array.Clear(wave.N);
        }

        if (dead is > 0.02 and < 0.14)
        {
            Array.Clear(wave.E);
        }
    }
}
