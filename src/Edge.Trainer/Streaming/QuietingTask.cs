using Edge.Acquisition;
using Edge.Acquisition.Signal;
using Edge.Acquisition.Simulation;
using Edge.Acquisition.Timeline;
using Edge.Inference.Bundles;
using Edge.Inference.FrontEnds;
using Edge.Trainer.Augmentation;
using Edge.Trainer.DataSets;
using Edge.Trainer.Training;
using TorchSharp;
using static TorchSharp.torch;

namespace Edge.Trainer.Streaming;

/// <summary>
/// Teaches a streaming trigger to keep silent on a site's noise, and nothing else: on earthquakes it is held to the
/// answers that it gave before. A few records, real or simulated, would otherwise replace all that it knew of them.
/// </summary>
internal sealed class QuietingTask : ITrainingTask, IDisposable
{
    private const int NoiseRows = 12, QuakeRows = 20, Rows = NoiseRows + QuakeRows;
    private const int Second = SampleRing.RateHz, Frame = SampleRing.FrameLength;
    private const int Frames = 100, Lead = 6 * Second, Length = Lead + Frames * Frame;

    // The frames that decide whether an earthquake triggers. They are few, and count for more than its coda.
    private const double OnsetLength = 1.5 * Second;
    private const float OnsetWeight = 10, CodaWeight = 1, NoiseWeight = 1.5f;

    // The rest are the data set's own earthquakes.
    private const double ArrivalShare = 0.5, ElsewhereShare = 0.25, HereShare = 0.18;

    private const double AfreshShare = 0.6;

    private readonly StreamNetwork network;
    private readonly StreamNetwork original;
    private readonly SceneMaker scenes;
    private readonly LabelledRecord[] backgrounds;
    private readonly IReadOnlyList<LabelledRecord> dev;
    private readonly double peakLearningRate;
    private readonly Lottery<FalseOnset> mistakes;

    /// <exception cref="InputException">Nothing in the noise resembles an arrival.</exception>
    public QuietingTask(Checkpoint start, IEnumerable<LabelledRecord> train, IReadOnlyList<LabelledRecord> dev, double peakLearningRate)
    {
        network = Restore(start);
        original = Restore(start);
        scenes = new SceneMaker(train);
        backgrounds = [.. scenes.NoiseRecords.Where(record => record.Waveform.Length >= SimulatedEarthquakes.LeastLength)];
        this.dev = dev;
        this.peakLearningRate = peakLearningRate;
        StreamSpec unaided = StreamNetwork.Spec([]) with { ClutterWeight = 0, SWeight = 0 };
        mistakes = new(scenes.NoiseRecords.SelectMany(record => Hear(original, record, CPU).Peaks(unaided, least: 0.1f)), mistake => mistake.Probability);
        if (mistakes.IsEmpty)
        {
            throw new InputException("--quieten has nothing to teach: the model is already silent on the noise of the train split.");
        }
    }

    public nn.Module<Tensor, Tensor> Network => network;

    public double WeightDecay => 0;

    public double LearningRate(double progress) => peakLearningRate * Math.Min(progress / 0.1, 1 - progress);

    public Tensor Loss(Random random, Device device)
    {
        const int Width = Frames * FrontEnd.FrameWidth;
        float[] features = new float[Rows * Width], weights = new float[QuakeRows * Frames];
        for (int row = 0; row < Rows; row++)
        {
            Waveform wave = row < QuakeRows ? DrawEarthquake(random, weights.AsSpan(row * Frames, Frames)) : DrawNoise(random);
            StreamBatch.Features(wave).AsSpan()[^Width..].CopyTo(features.AsSpan(row * Width));
        }

        // The batch norms keep the statistics of the world at large.
        network.eval();
        Tensor input = tensor(features, [Rows, Frames * Frame, FrontEnd.Channels], device: device);
        Tensor logs = network.call(input).log_softmax(2), before;
        using (no_grad())
        {
            before = original.to(device).call(input.narrow(0, 0, QuakeRows)).log_softmax(2);
        }

        Tensor drift = (before.exp() * (before - logs.narrow(0, 0, QuakeRows))).sum(2);
        Tensor triggering = -logs.narrow(0, QuakeRows, NoiseRows).narrow(2, 0, StreamSpec.FirstOnsetClass).logsumexp(2);
        return (dot(drift.flatten(), tensor(weights, device: device)) + NoiseWeight * triggering.sum()) / (Rows * Frames);
    }

    public Review Review(Device device)
    {
        List<HeardRecord> answers = [.. dev.Select(record => Hear(network, record, device))];
        return new Review(answers.Count == 0 ? "no dev records" : $"dev {TriggerScores.Of(answers, StreamNetwork.Spec([]), threshold: 0.5f)}");
    }

    public void Dispose() => original.Dispose();

    private static StreamNetwork Restore(Checkpoint checkpoint)
    {
        var restored = new StreamNetwork(StreamShape.From(checkpoint.Info.Settings));
        checkpoint.Restore(restored);
        restored.eval();
        return restored;
    }

    /// <summary>An earthquake on some other ground and instrument, so that what is held is not only what this site happens to have.</summary>
    private static Waveform Elsewhere(Random random, double p)
    {
        const int Recorded = 30 * Second;
        var noise = new Waveform(default, random.WhiteNoise(Recorded), random.WhiteNoise(Recorded), random.WhiteNoise(Recorded));
        noise.Filter(Biquad.LowPass(random.LogUniform(1, 45), Second));
        (Waveform wave, Earthquake source) = SimulatedEarthquakes.On(noise, isAcceleration: random.Happens(0.4), random);
        double pace = random.LogUniform(0.4, 1.5), onset = source.PArrivalS * Second;
        Waveform scene = wave.Excerpt(Math.Round(onset - p * pace), pace, Length, quiet: (int)onset);
        Instruments.Colour(scene, random, isAcceleration: false);
        Instruments.Degrade(scene, random, scene.Level(p, p + Second / 2));
        return scene;
    }

    private static HeardRecord Hear(StreamNetwork hearer, LabelledRecord record, Device device) =>
        HeardRecord.Of(record, hearer.Classify(StreamBatch.Features(record.Waveform), device));

    /// <summary>A new earthquake on the site's own noise, where it is most easily taken for what is being unlearned.</summary>
    private Waveform Here(Random random, double p)
    {
        LabelledRecord background = random.OneOf(backgrounds);
        (Waveform wave, Earthquake source) = SimulatedEarthquakes.On(background.Waveform, background.IsAccelerometer, random);
        double onset = source.PArrivalS * Second;
        return wave.Excerpt(Math.Round(onset - p), 1, Length, quiet: (int)onset);
    }

    /// <param name="weights">Of each frame. Before P it is none: the site's noise is there, on which the original was wrong.</param>
    private Waveform DrawEarthquake(Random random, Span<float> weights)
    {
        double p = Lead + random.Uniform(5 * Second, 8.5 * Second);
        for (int frame = 0; frame < Frames; frame++)
        {
            double age = Lead + (frame + 1) * Frame - p;
            weights[frame] = age switch { < 0 => 0, < OnsetLength => OnsetWeight, _ => CodaWeight };
        }

        return random.NextDouble() switch
        {
            < ArrivalShare => Arrivals.Draw(random, Length, p),
            < ArrivalShare + ElsewhereShare => Elsewhere(random, p),
            < ArrivalShare + ElsewhereShare + HereShare when backgrounds.Length > 0 => Here(random, p),
            _ => scenes.Earthquake(random, Length, p, overlap: false).Wave,
        };
    }

    /// <summary>
    /// A moment that fooled the original. It never comes the same way twice, so it is turned and given another pace, and
    /// at times it starts afresh: at another size, from a later part of itself.
    /// </summary>
    private Waveform DrawNoise(Random random)
    {
        FalseOnset mistake = mistakes.Draw(random);
        double pace = random.LogUniform(0.7, 1.4), at = Lead + random.Uniform(5 * Second, 8.5 * Second);
        Waveform source = mistake.Record.Waveform;
        Waveform From(double index) => source.Excerpt(Math.Round(index - at * pace), pace, Length, source.Length);
        if (!random.Happens(AfreshShare))
        {
            return From(mistake.Index).Reorient(random);
        }

        Waveform later = From(mistake.Index + random.Uniform(0.3, 5) * Second);
        later.Fade(at, at + random.LogUniform(0.03, 0.4) * Second);
        Waveform scene = source.Excerpt(Math.Round(mistake.Index - Second - Length * pace), pace, Length, quiet: (int)Math.Max(Second, mistake.Index - Second / 2));
        scene.Mix(later, (float)random.LogUniform(0.3, 3));
        return scene.Reorient(random);
    }
}
