using System.Text;
using Edge.Acquisition.Streams;
using Edge.Inference.Bundles;

namespace Edge.Trainer.Archive;

internal enum SplitBy
{
    /// <summary>Whole earthquakes, in an order that looks random and is the same every time.</summary>
    Event,

    /// <summary>The oldest for training, the newest for testing.</summary>
    Time,
}

/// <summary>Shares cuts among train, dev and test, so that no earthquake is in two of them.</summary>
internal sealed record Splitter(SplitBy By, double DevShare, double TestShare)
{
    // Arrivals this close at any stations, where no catalogue names them, are taken for one earthquake.
    private const double SameEarthquakeS = 30;

    // Neighbouring minutes of noise are nearly the same noise.
    private const long NoiseBlockNanoseconds = 300 * Timestamp.NanosecondsPerSecond;

    /// <summary>Earthquakes and noise are shared out apart, so that each split gets some of both.</summary>
    public List<Cut> Assign(IEnumerable<Cut> cuts) => [.. Grouped(cuts).GroupBy(cut => cut.IsNoise).SelectMany(kind => Share([.. kind.GroupBy(cut => cut.Group)]))];

    /// <summary>A name for each P's earthquake: the catalogue's, or else that of the arrivals just before it, or else its own time.</summary>
    public static IEnumerable<(T Item, string Earthquake)> Earthquakes<T>(IEnumerable<T> items, Func<T, Reading> reading)
    {
        (string name, Timestamp? latest) = ("", null);
        foreach (T item in items.OrderBy(item => reading(item).Time))
        {
            Reading p = reading(item);
            name = p.EventId ?? (latest is { } before && p.Time.SecondsSince(before) < SameEarthquakeS ? name : p.Time.ToString());
            latest = p.Time;
            yield return (item, name);
        }
    }

    private static IEnumerable<Cut> Grouped(IEnumerable<Cut> cuts) =>
        Earthquakes(cuts.Where(cut => !cut.IsNoise), cut => cut.P!).Select(named => named.Item with { Group = named.Earthquake })
            .Concat(cuts.Where(cut => cut.IsNoise).Select(cut => cut with { Group = $"noise {cut.Focus.UnixNanoseconds / NoiseBlockNanoseconds}" }));

    private IEnumerable<Cut> Share(List<IGrouping<string, Cut>> groups)
    {
        // A small set still gets one group for each split that is asked for, so long as one is left to train on.
        int Count(double share, int spare) => share == 0 ? 0 : Math.Min(spare, Math.Max(1, (int)Math.Round(share * groups.Count)));
        int dev = Count(DevShare, groups.Count - 1), test = Count(TestShare, groups.Count - 1 - dev), train = groups.Count - dev - test;
        return (By == SplitBy.Time ? groups.OrderBy(group => group.Min(cut => cut.Focus)) : groups.OrderBy(group => ModelBundle.Hash(Encoding.UTF8.GetBytes(group.Key)), StringComparer.Ordinal))
            .SelectMany((group, rank) => group.Select(cut => cut with { Split = rank < train ? "train" : rank < train + dev ? "dev" : "test" }));
    }
}
