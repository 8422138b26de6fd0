using Edge.Acquisition.Signal;
using Edge.Acquisition.Timeline;

namespace Edge.Acquisition.Simulation;

/// <summary>A large signal that is not ground motion.</summary>
internal enum FaultKind
{
    /// <summary>One to three wrong samples, once or in a short volley.</summary>
    Spike,
    Step,
    Box,
    SineCalibration,
    SquareCalibration,

    /// <summary>A few motor pulses, after each of which the mass swings slowly back.</summary>
    MassRecentring,

    /// <summary>One or more taps that set the case ringing.</summary>
    Knock,

    /// <summary>The channel sticks at a value, with no noise on it, and comes back.</summary>
    Dropout,

    /// <summary>Gravity moves smoothly onto the axis and stays.</summary>
    Tilt,

    /// <summary>The contacts bounce, then the electronics settle to a new offset.</summary>
    PlugIn,
}

[Flags]
internal enum FaultAxes
{
    Vertical = 1,
    North = 2,
    East = 4,
    All = Vertical | North | East,
}

/// <summary>Puts instrument faults onto a waveform. The seed of the generator decides each one's shape and length.</summary>
internal static class InstrumentFaults
{
    private const double RateHz = SampleRing.RateHz;

    public static IReadOnlyList<FaultKind> Kinds { get; } = Enum.GetValues<FaultKind>();

    /// <summary>Changes the waveform in place, from <paramref name="index"/> on.</summary>
    /// <param name="amplitude">The fault's peak on its strongest axis, in the waveform's units.</param>
    /// <param name="axes">By default the generator chooses: the vertical, one horizontal, or all three.</param>
    public static void Add(Waveform waveform, FaultKind kind, int index, double amplitude, Random random, FaultAxes? axes = null)
    {
        FaultAxes chosen = axes ?? random.Next(8) switch { 0 => FaultAxes.North, 1 => FaultAxes.East, < 4 => FaultAxes.Vertical, _ => FaultAxes.All };
        int[] components = [.. Enumerable.Range(0, 3).Where(c => chosen.HasFlag((FaultAxes)(1 << c)))];
        int strongest = components[random.Next(components.Length)];
        bool equal = random.Next(3) == 0;

        // Axes share the timing. Each rings, lags or settles in its own way, unless one circuit drives them all.
        int timingSeed = random.Next(), axisSeed = random.Next();
        double sign = Sign(random);
        foreach (int c in components)
        {
            Span<float> samples = waveform[c].AsSpan(index);
            double peak = amplitude * (equal || c == strongest ? sign : Sign(random) * Uniform(random, 0.2, 1));
            float[] shape = Shape(kind, samples.Length, new Random(timingSeed), new Random(equal ? axisSeed : random.Next()));
            float scale = (float)peak / Math.Max(1e-9f, shape.Select(Math.Abs).DefaultIfEmpty().Max());
            for (int i = 0; i < samples.Length; i++)
            {
                samples[i] = shape[i] * scale + (kind == FaultKind.Dropout && shape[i] != 0 ? 0 : samples[i]);
            }
        }
    }

    private static float[] Shape(FaultKind kind, int length, Random timing, Random axis)
    {
        Func<double, double> shape = kind switch
        {
            FaultKind.Spike => Repeated(timing, 5, 0.05, 2, () => Box(timing.Next(1, 4) / RateHz)),
            FaultKind.Step => Box(double.PositiveInfinity),
            FaultKind.Box or FaultKind.Dropout => Box(LogUniform(timing, 0.05, 10)),
            FaultKind.SineCalibration => Sine(timing, axis),
            FaultKind.SquareCalibration => Square(timing),
            FaultKind.MassRecentring => Repeated(timing, 4, 1, 5, () => Swing(timing, axis)),
            FaultKind.Knock => Repeated(timing, 4, 0.15, 1.5, () => Ringing(timing, axis)),
            FaultKind.Tilt => Ramp(LogUniform(timing, 0.1, 5), smooth: timing.Next(2) == 0),
            _ => PlugIn(timing, axis),
        };
        float[] samples = [.. Enumerable.Range(0, length).Select(i => (float)shape(i / RateHz))];

        // What enters ahead of the digitizer's anti-alias filter has rounded edges that overshoot.
        if (kind != FaultKind.Dropout && timing.Next(3) == 0)
        {
            Biquad.LowPass(Uniform(timing, 12, 40), RateHz).Apply(samples);
        }

        return samples;
    }

    private static Func<double, double> Box(double lengthS) => t => t < lengthS - 1e-9 ? 1 : 0;

    private static Func<double, double> Sine(Random timing, Random axis)
    {
        double hz = LogUniform(timing, 0.1, 20), lengthS = Uniform(timing, 3, 30);
        double phase = timing.Next(3) == 0 ? Uniform(axis, 0, Math.Tau) : 0;
        double fadeS = timing.Next(4) == 0 ? Uniform(timing, 0.2, 3) : 1e-9;
        return t => Math.Clamp(Math.Min(t, lengthS - t) / fadeS, 0, 1) * Math.Sin(Math.Tau * hz * t + phase);
    }

    private static Func<double, double> Square(Random timing)
    {
        double hz = LogUniform(timing, 0.1, 10), lengthS = Uniform(timing, 3, 30), low = -timing.Next(2);
        return t => t >= lengthS ? 0 : t * hz % 1 < 0.5 ? 1 : low;
    }

    private static Func<double, double> Swing(Random timing, Random axis)
    {
        double periodS = LogUniform(timing, 1, 30), damping = Uniform(timing, 0.2, 0.9);
        double phase = timing.Next(2) * Math.PI / 2, size = Sign(axis) * Uniform(axis, 0.4, 1);
        return t => size * Math.Exp(-damping * Math.Tau * t / periodS) * Math.Sin(Math.Tau * t / periodS + phase);
    }

    private static Func<double, double> Ringing(Random timing, Random axis)
    {
        double hz = Math.Min(45, LogUniform(timing, 8, 45) * Uniform(axis, 0.8, 1.2));
        double decayS = LogUniform(timing, 0.02, 0.3) * Uniform(axis, 0.7, 1.3);
        double phase = timing.Next(2) * Uniform(axis, 0, Math.Tau), size = Uniform(timing, 0.5, 1);
        return t => t > 20 * decayS ? 0 : size * Math.Exp(-t / decayS) * Math.Sin(Math.Tau * hz * t + phase);
    }

    private static Func<double, double> Ramp(double lengthS, bool smooth) =>
        t => t >= lengthS ? 1 : smooth ? (1 - Math.Cos(Math.PI * t / lengthS)) / 2 : t / lengthS;

    private static Func<double, double> PlugIn(Random timing, Random axis)
    {
        bool[] open = [.. Enumerable.Range(0, timing.Next(2) * timing.Next(3, 25)).Select(i => i > 0 && timing.Next(2) == 0)];
        double settleS = LogUniform(timing, 0.1, 8) * Uniform(axis, 0.7, 1.3), offset = Uniform(axis, -0.5, 0.8);
        return t => open.ElementAtOrDefault((int)Math.Round(t * RateHz)) ? 0 : offset + (1 - offset) * Math.Exp(-t / settleS);
    }

    /// <summary>Half the time a single pulse, and otherwise up to <paramref name="most"/> of them.</summary>
    private static Func<double, double> Repeated(Random timing, int most, double leastGapS, double mostGapS, Func<Func<double, double>> pulse)
    {
        var pulses = new (double StartS, Func<double, double> Shape)[timing.Next(2) == 0 ? 1 : timing.Next(2, most + 1)];
        for (int i = 0; i < pulses.Length; i++)
        {
            pulses[i] = (i == 0 ? 0 : pulses[i - 1].StartS + LogUniform(timing, leastGapS, mostGapS), pulse());
        }

        return t =>
        {
            double sum = 0;
            foreach ((double startS, Func<double, double> shape) in pulses)
            {
                sum += t >= startS ? shape(t - startS) : 0;
            }

            return sum;
        };
    }

    private static double Sign(Random random) => 2 * random.Next(2) - 1;

    private static double Uniform(Random random, double low, double high) => low + (high - low) * random.NextDouble();

    private static double LogUniform(Random random, double low, double high) => low * Math.Pow(high / low, random.NextDouble());
}
