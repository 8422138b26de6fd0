using Edge.Acquisition.Formats.MiniSeed;
using Edge.Acquisition.Simulation;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Trainer.DataSets;

namespace Edge.Trainer.Tests.Archive;

/// <summary>Simulated recordings, as miniSEED files and as labelled records.</summary>
internal static class SimulatedArchive
{
    public static Timestamp Start { get; } = Timestamp.Parse("2024-02-29T12:00:00Z");

    /// <summary>Twelve earthquakes with P at 10 s, and four records of noise.</summary>
    public static IReadOnlyList<LabelledRecord> Records { get; } = [.. Enumerable.Range(0, 16).Select(Record)];

    public static Waveform Simulate(int seed, double seconds, params Earthquake[] quakes) => GroundSimulator.Generate(new Scenario(seed, quakes) { NoiseMS2 = 2e-5 }, seconds);

    /// <summary>Appends samples of a waveform that begins at <see cref="Start"/> to a station's file.</summary>
    public static void Write(string path, string station, Waveform wave, Range? part = null, string sensor = "HH")
    {
        using var file = new FileStream(path, FileMode.Append);
        (int from, int length) = (part ?? Range.All).GetOffsetAndLength(wave.Length);
        for (int c = 0; c < 3; c++)
        {
            int[] counts = [.. wave[c].Skip(from).Take(length).Select(x => (int)Math.Round(x * 1e7))];
            MiniSeedWriter.Write(file, new ChannelId(new StationId("XX", station), sensor + "ZNE"[c]), Start.AddSeconds(from / 100.0), 100, counts);
        }
    }

    private static LabelledRecord Record(int seed)
    {
        var quake = new Earthquake(10, 3 + seed / 8.0, 20 + 2 * seed);
        Dictionary<string, string> columns = new() { ["trace_name"] = $"record{seed}", ["source_magnitude"] = $"{quake.Magnitude}", ["path_ep_distance_km"] = $"{quake.DistanceKm}" };
        return seed < 12 ? new(Simulate(seed, 25, quake), 1000, quake.SArrivalS * 100, columns) : new(Simulate(seed, 30), null, null, new Dictionary<string, string> { ["trace_name"] = $"noise{seed}" });
    }
}
