using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;

namespace Edge.Acquisition.Simulation;

/// <summary>Ground acceleration in m/s² at 100 Hz, without end. How it is cut into blocks does not change it.</summary>
internal sealed class GroundSimulator(Scenario scenario)
{
    private readonly GaussianNoise noise = new(scenario.Seed);
    private readonly List<WaveTrain> trains = [];
    private long index;
    private long nextCycle;

    public static Waveform Generate(Scenario scenario, double durationS, Timestamp start = default)
    {
        Waveform waveform = Waveform.Silence((int)Math.Round(durationS * SampleRing.RateHz)) with { Start = start };
        new GroundSimulator(scenario).Fill(waveform);
        return waveform;
    }

    /// <summary>Overwrites the block with the next samples.</summary>
    public void Fill(Waveform block)
    {
        Span<double> motion = stackalloc double[3];
        for (int i = 0; i < block.Length; i++, index++)
        {
            if (index == nextCycle)
            {
                BeginCycle();
            }

            foreach (ref double component in motion)
            {
                component = scenario.NoiseMS2 * noise.Next();
            }

            foreach (WaveTrain train in trains)
            {
                train.AddTo(motion, index, noise);
            }

            (block.Z[i], block.N[i], block.E[i]) = ((float)motion[0], (float)motion[1], (float)motion[2]);
        }
    }

    private void BeginCycle()
    {
        trains.RemoveAll(train => train.IsOver(index));
        foreach (Earthquake quake in scenario.Earthquakes)
        {
            Earthquake due = quake with { PArrivalS = quake.PArrivalS + (double)index / SampleRing.RateHz };
            trains.AddRange(WaveTrain.P(due), WaveTrain.S(due));
        }

        nextCycle = scenario.RepeatS is { } repeatS ? index + (long)Math.Round(repeatS * SampleRing.RateHz) : -1;
    }
}
