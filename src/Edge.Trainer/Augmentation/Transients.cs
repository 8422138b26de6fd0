using System.Numerics.Tensors;
using Edge.Acquisition.Signal;
using Edge.Acquisition.Timeline;

namespace Edge.Trainer.Augmentation;

/// <summary>Simulated cultural noise: what people and machines do near a surface sensor.</summary>
internal static class Transients
{
    private const int Second = Waves.Second;

    /// <summary>Adds one disturbance of a random kind near <paramref name="at"/>, whose peak is about <paramref name="size"/>.</summary>
    public static void Add(Waveform wave, Random random, int at, float size)
    {
        Waveform disturbance = Waveform.Silence(wave.Length);
        switch (random.NextDouble())
        {
            case < 0.45:
                Bumps(disturbance, random, at);
                break;
            case < 0.75:
                Footsteps(disturbance, random, at);
                break;
            case < 0.9:
                Traffic(disturbance, random, at);
                break;
            default:
                Machine(disturbance, random, at);
                break;
        }

        wave.Mix(disturbance, size / Math.Max(1e-9f, Math.Abs(TensorPrimitives.MaxMagnitude(disturbance.Z))));
    }

    // Something dropped, or a door shut, close by. Unlike a P wave it is no weaker on the horizontals, and has no coda.
    private static void Bumps(Waveform wave, Random random, int at)
    {
        double hz = random.LogUniform(8, 38), rise = random.LogUniform(1, 10), decay = random.LogUniform(4, 30), sideways = random.LogUniform(0.9, 3);
        (int Start, double Size)[] bumps = [(at, 1), .. Enumerable.Range(0, random.Next(4)).Select(_ => (at + random.Next(-6 * Second, 3 * Second), random.LogUniform(0.15, 1.2)))];
        for (int component = 0; component < 3; component++)
        {
            float[] noise = random.WhiteNoise(wave.Length);
            Biquad.HighPass(hz / 1.2, Second, q: 2).Apply(noise);
            Biquad.LowPass(hz * 1.2, Second, q: 2).Apply(noise);
            double gain = component == 0 ? 1 : sideways * random.LogUniform(0.7, 1.4);
            foreach ((int start, double size) in bumps)
            {
                for (int i = Math.Max(0, start); i < Math.Min(wave.Length, start + 8 * decay); i++)
                {
                    wave[component][i] += (float)(gain * size * noise[i] * (1 - Math.Exp((start - i) / rise)) * Math.Exp((start - i) / decay));
                }
            }
        }
    }

    // Short surface-wave bursts at a walking pace, which swell as the walker nears.
    private static void Footsteps(Waveform wave, Random random, int at)
    {
        double stride = random.Uniform(0.42, 0.8) * Second, hz = random.Uniform(14, 42), ring = random.Uniform(2, 7), reach = random.Uniform(1.5, 6);
        int steps = random.Next(4, 16), nearest = random.Next(2, steps);
        double[] gains = [1, random.LogUniform(0.5, 2), random.LogUniform(0.5, 2)], phases = [0, random.Uniform(1, 2), random.Uniform(1, 2)];
        for (int step = 0; step < steps; step++)
        {
            double start = at + stride * (step + random.Uniform(-0.06, 0.06)), away = (step - nearest) / reach;
            double size = random.LogUniform(0.6, 1.6) / (1 + away * away), turn = 2 * Math.PI * hz * random.Uniform(0.9, 1.1) / Second;
            for (int i = Math.Max(0, (int)start + 1); i < Math.Min(wave.Length, start + 9 * ring); i++)
            {
                double t = i - start, envelope = size * (t / ring) * (t / ring) * Math.Exp(-1.5 * t / ring);
                for (int component = 0; component < 3; component++)
                {
                    wave[component][i] += (float)(gains[component] * envelope * Math.Sin(turn * t + phases[component]));
                }
            }
        }
    }

    // Band-limited noise that swells and fades as a vehicle passes.
    private static void Traffic(Waveform wave, Random random, int at)
    {
        double hz = random.LogUniform(5, 30), width = random.LogUniform(0.5, 3) * Second;
        for (int component = 0; component < 3; component++)
        {
            float[] noise = random.WhiteNoise(wave.Length);
            Biquad.HighPass(hz / 1.2, Second, q: 1.5).Apply(noise);
            Biquad.LowPass(hz * 1.2, Second, q: 1.5).Apply(noise);
            double gain = component == 0 ? 1 : random.LogUniform(0.7, 2);
            for (int i = 0; i < wave.Length; i++)
            {
                double away = (i - at) / width, nearness = 1 / (1 + away * away);
                wave[component][i] = (float)(gain * nearness * nearness * noise[i]);
            }
        }
    }

    // A motor that spins up to a steady tone.
    private static void Machine(Waveform wave, Random random, int at)
    {
        double turn = 2 * Math.PI * random.Uniform(8, 48) / Second, spinUp = random.LogUniform(0.3, 2) * Second, stop = at + random.LogUniform(1, 20) * Second;
        for (int component = 0; component < 3; component++)
        {
            double gain = component == 0 ? 1 : random.LogUniform(0.4, 2.5), phase = random.Uniform(0, 2 * Math.PI);
            for (int i = Math.Max(0, at); i < Math.Min(wave.Length, stop + spinUp); i++)
            {
                double running = Math.Min(1, Math.Min(i - at, stop + spinUp - i) / spinUp);
                phase += turn * (0.7 + 0.3 * running);
                wave[component][i] = (float)(gain * running * Math.Sin(phase));
            }
        }
    }
}
