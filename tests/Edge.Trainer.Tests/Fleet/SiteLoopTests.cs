using System.Diagnostics;
using System.Text.RegularExpressions;
using Edge.Acquisition.Formats.MiniSeed;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Bundles;
using Edge.Inference.Engines;
using Edge.Inference.Runtime;
using Edge.Trainer.Augmentation;
using Edge.Trainer.DataSets;
using Edge.Trainer.Evaluation;

namespace Edge.Trainer.Tests.Fleet;

/// <summary>The walk-through of docs/fleet-events.md, with the real programs and a real broker.</summary>
public sealed class SiteLoopTests(ITestOutputHelper output) : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_site_s_false_triggers_are_fetched_and_trained_away_without_making_it_deaf()
    {
        List<LabelledRecord> corpus = SeisBenchReader.Read(SharedData.Find("corpus/accelerometers"), "train");
        WriteSite(corpus, folder["early.mseed"], half: 0);
        WriteSite(corpus, folder["later.mseed"], half: 1);
        await using Mosquitto broker = await Mosquitto.StartAsync();
        using MqttSubscriber heard = await broker.SubscribeAsync("edge/XX/SITE/status");
        string access = $"--key fleet.key --mqtt {broker.Url}";
        await RunAsync("edge fleet keygen fleet.key");
        File.WriteAllText(folder["edge.toml"], $"""
            device = "pump-house"
            state_directory = "state"
            mqtt.url = "{broker.Url}"
            mqtt.status_interval_s = 1
            fleet.public_keys = ["fleet.key.pub"]
            dashboard.enabled = false
            [[source]]
            type = "file"
            path = "early.mseed"
            speed = 400
            """);
        using Process station = Process.Start(new ProcessStartInfo(Programs.Built("edge"), ["run", "--config", folder["edge.toml"]]) { RedirectStandardError = true });
        try
        {
            station.BeginErrorReadLine();

            // In stages, so that a loaded machine has only to be making progress.
            foreach (string reached in (string[])["00:00", "00:01", "00:05", "00:10", "00:15", "00:20", "00:25", "00:29:59.9"])
                await heard.WaitForAsync(status => string.CompareOrdinal(Regex.Match(status.Text, "data_time.:.2025-01-01T([0-9:.]+)").Groups[1].Value, reached) >= 0);

            await RunAsync($"edge fleet events --station pump-house --out fetched {access}");
            await RunAsync("edge-trainer dataset fetched --assume-false --simulate 100 --dev 0.2 --test 0 --out site");
            string quiet = await QuietenAsync();
            Assert.Contains("1 of 1 live", await RunAsync($"edge fleet rollout {quiet} --station pump-house --probation 0 {access}"));
        }
        finally
        {
            station.Kill();
            await station.WaitForExitAsync();
        }

        string installed = Assert.Single(Directory.GetDirectories(folder["state/fleet/bundles"]));
        LabelledRecord[] earthquakes = RealEarthquakes();
        (int Triggers, double Recall)[] scores = [await ScoreAsync("stream", earthquakes), await ScoreAsync(installed, earthquakes)];
        output.WriteLine($"false triggers and recall: {scores[0]} before, {scores[1]} after");
        Assert.InRange(scores[0].Triggers, 10, 100);
        Assert.InRange(scores[1].Triggers, 0, 0.2 * scores[0].Triggers);
        Assert.InRange(scores[1].Recall, scores[0].Recall - 0.02, 1);
    }

    /// <summary>Tries another seed where the model comes out deafer, as the walk-through says.</summary>
    /// <returns>The bundle's folder.</returns>
    private async Task<string> QuietenAsync()
    {
        const int LastSeed = 4;
        for (int seed = 1; ; seed++)
        {
            await RunAsync($"edge-trainer finetune stream --quieten --data site --steps 600 --seed {seed} --threads 1 --out run{seed}");
            await RunAsync(FormattableString.Invariant($"export-onnx bundle run{seed} --data site --threshold {ModelCatalog.Open("stream").Manifest.Threshold} --name quiet --out quiet{seed}"));
            ProgramResult verdict = await Programs.RunAsync(Programs.Built("edge-trainer"), $"evaluate quiet{seed} --data site --against stream --second-look aic".Split(' '), folder.Path);
            if (verdict.ExitCode == 0)
            {
                return $"quiet{seed}";
            }

            Assert.True(seed < LastSeed && verdict.Error.Contains("deafer"), verdict.Error);
        }
    }

    /// <summary>The dev split's, which the fine-tuning never saw. Each ends 2 s after P, since a later trigger warns nobody.</summary>
    private static LabelledRecord[] RealEarthquakes() =>
    [
        .. from record in SeisBenchReader.Read(SharedData.Find("corpus/train"), "dev")
           where !record.IsNoise && PipelineTrials.Suits(record)
           let wave = record.Waveform
           let end = Math.Min(wave.Length, (int)record.P + 2 * SampleRing.RateHz)
           select record with { Waveform = new Waveform(wave.Start, wave.Z[..end], wave.N[..end], wave.E[..end]) },
    ];

    /// <summary>The triggers on the site's later recording, and the recall on the earthquakes.</summary>
    private async Task<(int Triggers, double Recall)> ScoreAsync(string model, LabelledRecord[] earthquakes)
    {
        string messages = await RunAsync($"edge replay later.mseed --model {model} --second-look aic");
        using var replay = new RecordReplay(DetectorEngines.Create(model, new RuntimeOptions()));
        return (messages.Split('\n').Count(line => line.Contains("\"type\":\"trigger\"")), PipelineTrials.Triggers([.. earthquakes.Select(replay.Play)]).Figures()["recall"]);
    }

    private async Task<string> RunAsync(string line)
    {
        string[] words = line.Split(' ');
        long began = Stopwatch.GetTimestamp();
        ProgramResult result = await Programs.RunAsync(Programs.Built(words[0]), words[1..], folder.Path);
        output.WriteLine($"{Stopwatch.GetElapsedTime(began).TotalSeconds:F1} s: {line}");
        Assert.True(result.ExitCode == 0, $"{line}: {result.Error}");
        return result.Output;
    }

    /// <summary>
    /// Half an hour of a real accelerograph at rest, beside a real fan that starts every 75 s. The corpus has the fan
    /// only running, so each start is a short ramp. The two halves share no noise, and no recording of the fan.
    /// </summary>
    private static void WriteSite(List<LabelledRecord> corpus, string path, int half)
    {
        LabelledRecord[] rest = [.. corpus.Where(record => record.Text("station_code") == "ace01").OrderBy(record => record.Number("trace_offset_s")).Skip(24 * half).Take(24)];
        LabelledRecord[] fans = [.. corpus.Where(record => record.Text("station_code") == "uci_fan").Where((_, index) => index % 2 == half)];
        var random = new Random(half);
        Timestamp start = Timestamp.Parse("2025-01-01T00:00:00Z").AddSeconds(7 * 86_400 * half);
        using FileStream file = File.Create(path);
        foreach ((int index, Waveform ground) in rest.Select(record => record.Waveform).Index())
        {
            Waveform running = fans[index % fans.Length].Waveform.WithoutDrift();
            Waveform fan = running.Excerpt(random.Next(running.Length), 1, ground.Length, running.Length);
            double on = random.Uniform(2000, 4000), off = on + random.Uniform(800, 2000);
            float gain = (float)random.LogUniform(5, 100) * ground.Level(0, ground.Length) / fan.Level(on, off);
            fan.Fade(on, on + random.Uniform(5, 30));
            fan.Fade(off + 200, off);
            ground.Mix(fan, gain);
            for (int c = 0; c < 3; c++)
                MiniSeedWriter.Write(file, new ChannelId(new StationId("XX", "SITE"), $"HN{"ZNE"[c]}"), start, 100, Array.ConvertAll(ground[c], x => (int)Math.Round(x)));

            start = start.AddSeconds(ground.Length / 100.0);
        }
    }
}
