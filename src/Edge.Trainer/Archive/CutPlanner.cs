using Edge.Acquisition.Recordings;
using Edge.Acquisition.Streams;
using Edge.Inference.Detection;

namespace Edge.Trainer.Archive;

/// <summary>Decides which stretches of an archive become records.</summary>
internal static class CutPlanner
{
    public const double BeforeS = 15, AfterS = 25, NoiseS = 60;

    // Readings of one phase this close are two opinions of one arrival.
    private const double SameArrivalS = 1;

    // How long after P an S can come, and how long an earthquake is taken to disturb a station.
    private const double LongestLagS = 60, CodaS = 60;
    private const double AfterShearS = 10;

    /// <summary>A cut about each P and each false trigger, on the sensor that it was read on; on all of them if that one is unknown or absent.</summary>
    public static IEnumerable<Cut> AboutPicks(StationId station, ILookup<string, RecordedChannel> sensors, IEnumerable<Reading> readings)
    {
        List<Reading> settled = Settle(readings);
        List<Reading> quakes = settled.FindAll(reading => reading is { Phase: Phase.P, IsFalse: false }), shears = settled.FindAll(reading => reading is { Phase: Phase.S, IsFalse: false });
        foreach (Reading p in settled.Where(reading => reading.Phase == Phase.P))
        {
            Reading? next = Between(quakes, p.Time, 0.001, LongestLagS).FirstOrDefault();
            Reading? s = p.IsFalse ? null : Between(shears, p.Time, 0.001, LongestLagS)
                .FirstOrDefault(shear => p.EventId is not null && shear.EventId is not null ? p.EventId == shear.EventId : next is null || shear.Time < next.Time);
            double afterS = Math.Max(AfterS, s?.Time.SecondsSince(p.Time) + AfterShearS ?? 0);
            bool crowded = Between(quakes, p.Time, -BeforeS - CodaS, afterS).Any(other => other != p);
            string[] named = [.. sensors.Select(sensor => sensor.Key).Where(sensor => p.Channel?.StartsWith(sensor, StringComparison.Ordinal) == true)];

            // A false trigger beside an earthquake is no example of noise.
            foreach (string sensor in p.IsFalse && crowded ? [] : named.Length > 0 ? named : sensors.Select(each => each.Key))
            {
                yield return new Cut(station, sensor, p.Time.AddSeconds(-BeforeS), p.Time.AddSeconds(afterS), p, s) { IsCrowded = crowded };
            }
        }
    }

    /// <summary>Minute after minute of recordings that hold no earthquake, leaving out any that the picks say do.</summary>
    public static IEnumerable<Cut> OfNoise(StationId station, ILookup<string, RecordedChannel> sensors, IEnumerable<Reading> readings)
    {
        List<Reading> arrivals = Settle(readings).FindAll(reading => !reading.IsFalse);
        foreach (IGrouping<string, RecordedChannel> sensor in sensors)
        {
            Timestamp start = new(long.MinValue);
            foreach (Stretch stretch in sensor.MinBy(channel => channel.Id.Component)!.Stretches)
            {
                for (start = Timestamp.Max(start, stretch.Start); stretch.Due.SecondsSince(start) >= BeforeS;)
                {
                    double lengthS = Math.Min(NoiseS, stretch.Due.SecondsSince(start));
                    if (!Between(arrivals, start, -2 * CodaS, lengthS + BeforeS).Any())
                    {
                        yield return new Cut(station, sensor.Key, start, start.AddSeconds(lengthS));
                    }

                    start = start.AddSeconds(lengthS);
                }
            }
        }
    }

    /// <summary>One reading for each arrival, in order of time. A person's wins over the daemon's, which is how a person corrects it.</summary>
    public static List<Reading> Settle(IEnumerable<Reading> readings)
    {
        List<Reading> settled = [];
        foreach (Reading reading in readings.OrderBy(reading => (reading.Phase, reading.Time)))
        {
            // A catalogue may list both Pn and Pg for one earthquake: the first is the onset.
            bool again = settled is [.., var last] && last.Phase == reading.Phase && reading.Time.SecondsSince(last.Time) is var apartS
                && (apartS < SameArrivalS || (apartS < LongestLagS && last.EventId is not null && last.EventId == reading.EventId));
            if (!again)
            {
                settled.Add(reading);
            }
            else if (settled[^1].IsAutomatic && !reading.IsAutomatic)
            {
                settled[^1] = reading;
            }
        }

        return [.. settled.OrderBy(reading => reading.Time)];
    }

    private static IEnumerable<Reading> Between(List<Reading> ordered, Timestamp time, double fromS, double toS)
    {
        int found = ordered.BinarySearch(new Reading(default, default, time.AddSeconds(fromS)), Comparer<Reading>.Create((a, b) => a.Time < b.Time ? -1 : 1));
        return ordered.Skip(~found).TakeWhile(reading => reading.Time.SecondsSince(time) <= toS);
    }
}
