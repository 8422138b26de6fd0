using System.Numerics.Tensors;
using Edge.Acquisition.Signal;
using Edge.Acquisition.Timeline;

namespace Edge.Trainer.Augmentation;

/// <summary>Arithmetic on three-component waveforms.</summary>
internal static class Waves
{
    public const int Second = SampleRing.RateHz;

    /// <summary>
    /// Reads <paramref name="length"/> samples from <paramref name="start"/>, <paramref name="pace"/> source samples apart.
    /// Before its beginning the source's first <paramref name="quiet"/> samples are reflected to and fro, and past its end the whole of it.
    /// </summary>
    public static Waveform Excerpt(this Waveform source, double start, double pace, int length, int quiet)
    {
        static int Reflect(int index, int count) => count < 2 ? 0 : Math.Abs(index) % (2 * count - 2) is var at && at < count ? at : 2 * count - 2 - at;

        Waveform excerpt = Waveform.Silence(length);
        int last = source.Length - 1;
        int Index(int index) => index < 0 ? Reflect(index, quiet) : index > last ? Reflect(index, last + 1) : index;
        for (int i = 0; i < length; i++)
        {
            double position = start + i * pace;
            int at = (int)Math.Floor(position);
            float t = (float)(position - at);
            (int a, int b, int c, int d) = (Index(at - 1), Index(at), Index(at + 1), Index(at + 2));

            // Catmull-Rom weights: exact at whole samples, and too short to ring ahead of an onset.
            (float wa, float wc, float wd) = (t * (t * (1 - 0.5f * t) - 0.5f), t * (0.5f + t * (2 - 1.5f * t)), 0.5f * t * t * (t - 1));
            float wb = 1 - wa - wc - wd;
            excerpt.Z[i] = wa * source.Z[a] + wb * source.Z[b] + wc * source.Z[c] + wd * source.Z[d];
            excerpt.N[i] = wa * source.N[a] + wb * source.N[b] + wc * source.N[c] + wd * source.N[d];
            excerpt.E[i] = wa * source.E[a] + wb * source.E[b] + wc * source.E[c] + wd * source.E[d];
        }

        return excerpt;
    }

    /// <summary>A copy without offset or microseism, which would make a splice or a reflection stand out.</summary>
    public static Waveform WithoutDrift(this Waveform wave)
    {
        Waveform copy = wave with { Z = [.. wave.Z], N = [.. wave.N], E = [.. wave.E] };
        copy.Filter(Biquad.HighPass(0.3, Second));
        return copy;
    }

    public static void Filter(this Waveform wave, Biquad filter)
    {
        for (int component = 0; component < 3; component++)
        {
            Biquad own = filter;
            own.Settle(wave[component][0]);
            own.Apply(wave[component]);
        }
    }

    /// <summary>The root mean square of the vertical above 1 Hz, as the front end would see it.</summary>
    public static float Level(this Waveform wave, double start, double end)
    {
        int from = Math.Clamp((int)start, 0, wave.Length - 1), to = Math.Clamp((int)end, from + 1, wave.Length), lead = Math.Min(from, Second);
        float[] z = wave.Z[(from - lead)..to];
        Biquad filter = Biquad.HighPass(1, Second);
        filter.Settle(z[0]);
        filter.Apply(z);
        return Math.Max(1e-12f, TensorPrimitives.Norm(z.AsSpan(lead)) / MathF.Sqrt(to - from));
    }

    public static bool HasHorizontals(this Waveform wave) => wave.N.AsSpan().ContainsAnyExcept(0) || wave.E.AsSpan().ContainsAnyExcept(0);

    /// <summary>Adds another waveform of the same length. If only one of them has horizontals, the sum has none.</summary>
    public static void Mix(this Waveform wave, Waveform other, float gain)
    {
        bool horizontals = wave.HasHorizontals() && other.HasHorizontals();
        for (int component = 0; component < 3; component++)
        {
            if (component == 0 || horizontals)
            {
                TensorPrimitives.MultiplyAdd(other[component], gain, wave[component], wave[component]);
            }
            else
            {
                Array.Clear(wave[component]);
            }
        }
    }

    /// <summary>Multiplies by a smooth ramp that is 0 at <paramref name="silent"/> and 1 at <paramref name="full"/>, which may come first.</summary>
    public static void Fade(this Waveform wave, double silent, double full)
    {
        for (int i = 0; i < wave.Length; i++)
        {
            float t = (float)Math.Clamp((i - silent) / (full - silent), 0, 1), gain = t * t * (3 - 2 * t);
            (wave.Z[i], wave.N[i], wave.E[i]) = (gain * wave.Z[i], gain * wave.N[i], gain * wave.E[i]);
        }
    }

    /// <summary>Turns the horizontals by a random angle, and flips the sign half the time.</summary>
    public static Waveform Reorient(this Waveform wave, Random random)
    {
        (float sin, float cos) = MathF.SinCos((float)random.Uniform(0, 2 * Math.PI));
        float sign = random.Sign();
        for (int i = 0; i < wave.Length; i++)
        {
            (wave.Z[i], wave.N[i], wave.E[i]) = (sign * wave.Z[i], cos * wave.N[i] - sin * wave.E[i], sin * wave.N[i] + cos * wave.E[i]);
        }

        return wave;
    }
}
