using Edge.Acquisition.Timeline;
using Edge.Trainer.Augmentation;
using Edge.Trainer.DataSets;

namespace Edge.Trainer.Tests.Augmentation;

public class SceneMakerTests
{
    [Fact]
    public void Labels_follow_their_onsets_through_stretching_and_overlap()
    {
        var random = new Random(1);
        float[] Burst() => [.. random.WhiteNoise(3000).Select((value, i) => value * (i < 1500 ? 1 : 1 + 1000 * MathF.Exp((1500 - i) / 150f)))];
        var maker = new SceneMaker([new LabelledRecord(new Waveform(default, Burst(), Burst(), Burst()), 1500, null, new Dictionary<string, string>())]);

        Scene[] scenes = [.. Enumerable.Range(0, 100).Select(i => maker.Earthquake(random, 2000, 500.5, overlap: i % 2 == 0))];

        Assert.InRange(scenes.Count(scene => scene.P.Count == 2), 30, 50);
        double[] jumps = [.. scenes.SelectMany(scene => scene.P.Select(p => (double)scene.Wave.Level(p, p + 15) / scene.Wave.Level(p - 20, p - 5)))];
        Assert.InRange(jumps.Count(jump => jump > 1.5), 0.9 * jumps.Length, jumps.Length);
    }
}
