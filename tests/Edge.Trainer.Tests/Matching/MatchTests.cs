using System.Text.Json;
using Edge.Acquisition.Simulation;
using Edge.Acquisition.Timeline;
using Edge.Trainer.Augmentation;
using Edge.Trainer.Tests.Archive;

namespace Edge.Trainer.Tests.Matching;

/// <summary>Three stations record a known earthquake at 30 s, a thirtyfold smaller repeat at 130 s, and an unrelated one at 210 s.</summary>
public sealed class MatchTests : IDisposable
{
    private const int Length = 30_000;

    private readonly TempFolder folder = new();

    public MatchTests()
    {
        Directory.CreateDirectory(folder["data"]);
        List<string> picks = ["station,phase,time,event"];
        for (int i = 0; i < 3; i++)
        {
            var known = new Earthquake(30 + i, 3.5, 20 + 6 * i);
            Waveform source = GroundSimulator.Generate(new Scenario(i, known) { NoiseMS2 = 0 }, Length / 100);
            Waveform wave = SimulatedArchive.Simulate(10 + i, Length / 100, known with { PArrivalS = 210 + i });
            wave.Mix(source, 1);
            wave.Mix(source.Excerpt(-10_000, 1, Length, quiet: 2000), 1 / 30f);
            SimulatedArchive.Write(folder[$"data/{i}.mseed"], $"S{i}", wave);
            picks.AddRange($"XX.S{i},P,{SimulatedArchive.Start.AddSeconds(known.PArrivalS)},first", $"XX.S{i},S,{SimulatedArchive.Start.AddSeconds(known.SArrivalS)},first");
        }

        File.WriteAllLines(folder["picks.csv"], picks);
    }

    [Fact]
    public async Task The_repeat_is_found_and_the_unrelated_earthquake_is_not()
    {
        JsonElement[] found = await Match();

        Assert.Equal(
            [("known", "2024-02-29T12:00:30.000000Z"), ("repeat", "2024-02-29T12:02:10.000000Z")],
            found.Select(line => (line.GetProperty("verdict").GetString(), line.GetProperty("time").GetString())));
        Assert.Equal(1, found[0].GetProperty("correlation").GetDouble(), 2);
        Assert.Equal(("first", 3), (found[1].GetProperty("template").GetString(), found[1].GetProperty("stations").GetInt32()));
    }

    [Fact]
    public async Task Each_detection_gets_a_verdict()
    {
        File.WriteAllLines(folder["detections.csv"], ["station,phase,time", .. new[] { 32.1, 132.2, 212, 90 }.Select(s => $"XX.S2,P,{SimulatedArchive.Start.AddSeconds(s)}")]);

        Assert.Equal(["known", "repeat", "unmatched", "unmatched"], (await Match("--detections", "detections.csv")).Select(line => line.GetProperty("verdict").GetString()));
    }

    [Fact]
    public async Task Two_stations_are_too_few()
    {
        File.Delete(folder["data/2.mseed"]);
        ProgramResult result = await Run();

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("lower --min-stations", result.Error);
    }

    public void Dispose() => folder.Dispose();

    private Task<ProgramResult> Run(params string[] more) => Programs.RunAsync(Programs.Built("edge-trainer"), ["match", "data", "--picks", "picks.csv", .. more], folder.Path);

    private async Task<JsonElement[]> Match(params string[] more)
    {
        ProgramResult result = await Run(more);
        Assert.True(result.ExitCode == 0, result.Error);
        return [.. result.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];
    }
}
