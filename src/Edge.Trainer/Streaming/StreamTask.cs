using Edge.Acquisition.Timeline;
using Edge.Inference.Streaming;
using Edge.Trainer.Augmentation;
using Edge.Trainer.DataSets;
using Edge.Trainer.Training;
using static TorchSharp.torch;

namespace Edge.Trainer.Streaming;

/// <summary>The streaming trigger's recipe: which scenes it sees, and how it finds the noise that fools it.</summary>
internal sealed class StreamTask(StreamNetwork network, IEnumerable<LabelledRecord> train, IReadOnlyList<LabelledRecord> dev, double peakLearningRate = 0.005) : ITrainingTask
{
    public const int WindowFrames = 140;

    private const int BatchSize = 32;
    private const int Second = SampleRing.RateHz;
    private const int WindowLength = WindowFrames * SampleRing.FrameLength;

    private readonly SceneMaker scenes = new(train);
    private readonly StreamBatch batch = new(BatchSize, WindowFrames);

    public nn.Module<Tensor, Tensor> Network => network;

    public double WeightDecay => 0.05;

    /// <summary>A scene from the training mixture. The network sees its last <see cref="WindowFrames"/> frames.</summary>
    public static Scene Draw(SceneMaker scenes, Random random)
    {
        // Without a lead the front end starts cold, as it does after a gap.
        int lead = random.Happens(0.25) ? 0 : SampleRing.FrameLength * random.Next(140), length = lead + WindowLength;
        double inWindow = lead + random.Uniform(1.8 * Second, WindowLength - 0.5 * Second);
        int longLead = 16 * Second;
        return random.NextDouble() switch
        {
            < 0.33 => scenes.Noise(random, length, (int)inWindow),
            < 0.41 => scenes.Earthquake(random, longLead + WindowLength, random.Uniform(4 * Second, longLead), overlap: false),
            < 0.48 => scenes.Earthquake(random, longLead + WindowLength, random.Uniform(4 * Second, longLead), overlap: true),
            < 0.55 => scenes.Earthquake(random, length, lead + random.Uniform(1.8 * Second, 8 * Second), overlap: true),
            _ => scenes.Earthquake(random, length, inWindow, overlap: false),
        };
    }

    public double LearningRate(double progress) => peakLearningRate * Math.Min(progress / 0.02, 1 - progress);

    public Tensor Loss(Random random, Device device)
    {
        for (int row = 0; row < BatchSize; row++)
        {
            batch.Put(row, Draw(scenes, random));
        }

        return batch.Loss(network, device);
    }

    public Review Review(Device device)
    {
        HeardRecord Hear(LabelledRecord record) => new(record, network.Classify(StreamBatch.Features(record.Waveform), device));
        StreamSpec spec = StreamNetwork.Spec([]);
        scenes.Dwell(scenes.NoiseRecords.Select(Hear).SelectMany(heard => heard.Peaks(spec, least: 0.03f)));

        List<HeardRecord> answers = [.. dev.Select(Hear)];
        return new Review(answers.Count == 0 ? "no dev split" : string.Concat(new[] { 0.7f, 0.9f }.Select(threshold => $"\n  dev {TriggerScores.Of(answers, spec, threshold)}")));
    }
}
