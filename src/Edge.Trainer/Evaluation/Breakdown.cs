using System.Runtime.CompilerServices;
using Edge.Inference.Picking;
using Edge.Trainer.DataSets;

namespace Edge.Trainer.Evaluation;

/// <summary>A way to sort trials into ranges of something known about their records.</summary>
internal sealed record Breakdown(string Title, Func<LabelledRecord, double?> Measure, double[] Edges)
{
    private static readonly ConditionalWeakTable<LabelledRecord, StrongBox<double>> Snrs = [];

    public static IReadOnlyList<Breakdown> All { get; } =
    [
        new("SNR (dB)", SnrDb, [6, 12, 20, 30]),
        new("Magnitude", record => record.Number("source_magnitude"), [1, 2, 3, 4, 5]),
        new("Distance (km)", record => record.Number("path_ep_distance_km") ?? record.Number("path_hyp_distance_km"), [10, 30, 100, 300]),
    ];

    /// <summary>The ranges that hold a trial, lowest first. Records that lack the measure are in none.</summary>
    public IEnumerable<(string Range, IReadOnlyList<Trial> Trials)> Sort(IEnumerable<Trial> trials) => trials
        .Where(trial => Measure(trial.Record) is not null)
        .GroupBy(trial => Edges.Count(edge => Measure(trial.Record) >= edge))
        .OrderBy(range => range.Key)
        .Select(range => (Name(range.Key), (IReadOnlyList<Trial>)[.. range]));

    // As a pick message gives it: the vertical above 1 Hz, in the second after P against the two before.
    private static double? SnrDb(LabelledRecord record) =>
        record.P is { } p ? Snrs.GetValue(record, _ => new(20 * Math.Log10(new ClassicalPicker(record.Waveform).Snr(p)))).Value : null;

    private string Name(int range) => range == 0 ? $"under {Edges[0]}" : range == Edges.Length ? $"{Edges[^1]} and over" : $"{Edges[range - 1]} to {Edges[range]}";
}
