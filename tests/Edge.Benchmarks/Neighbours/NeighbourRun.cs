using System.Diagnostics;
using Edge.Acquisition.Streams;
using Edge.Inference.Earthquakes;
using Edge.Inference.Messages;
using Edge.Inference.Neighbours;

namespace Edge.Benchmarks.Neighbours;

/// <summary>
/// The work for each message in networks of several sizes and radii, counted and timed. Stations stand 10 km apart, each has
/// chance triggers, and those within 50 km of the middle feel one earthquake, so only the size of the network differs.
/// </summary>
internal sealed class NeighbourRun : IStationStates
{
    private const double SpacingKm = 10;
    private const double FeltKm = 50;
    private const double DurationS = 60;

    private static readonly Timestamp Start = Timestamp.Parse("2026-01-01T00:00:00Z");
    private static readonly Coordinates Centre = new(36, 138);

    private Timestamp now;

    public static Task<object> RunAsync(int most)
    {
        int[] sizes = [.. new[] { most / 16, most / 4, most }.Select(size => Math.Max(size, 1))];
        Row[] Table() => [.. from radiusKm in new[] { 15, 30, 60 } from size in sizes select new NeighbourRun().Measure(size, radiusKm)];

        // The first round compiles the code.
        Table();
        return Task.FromResult<object>(Table());
    }

    public bool IsArmed(StationId station) => true;

    public bool IsLive(StationId station) => true;

    public double AgeS(StationMessage message) => 0;

    public (double SilentS, double PacketS) TrafficOf(StationId station) => (0, 0.1);

    public Timestamp TimeAt(StationId station) => now;

    public double AlarmPgvCmS(StationId station) => 3.4;

    private static IEnumerable<StationMessage> Earthquake(StationId station, double km)
    {
        double distanceKm = double.Hypot(km, 10);
        Timestamp onset = Start.AddSeconds(10 + distanceKm / 6);
        yield return new TriggerMessage(Header(station, onset, 0.1), "HNZ", onset, 0.9f, "stream@1");
        for (int second = 1; second <= 20; second++)
        {
            double pgvCmS = Math.Min(second, 4) * 60 / distanceKm;
            yield return new WarningMessage(Header(station, onset, second), pgvCmS >= 3.4, WarningBasis.PWave, pgvCmS, 5, 0.3, 1, 1, 1, null, null);
        }
    }

    private static MessageHeader Header(StationId station, Timestamp onset, double afterS) => new(station, "", StationReporter.EventIdOf(station, onset), onset.AddSeconds(afterS));

    private static TriggerMessage Chance(StationId station, Timestamp onset) => new(Header(station, onset, 0.1), "HNZ", onset, 0.9f, "stream@1");

    private Row Measure(int count, double radiusKm)
    {
        int side = (int)Math.Ceiling(Math.Sqrt(count));
        (StationId Id, Coordinates Place)[] stations =
            [.. Enumerable.Range(0, count).Select(i => (new StationId("XX", $"S{i}"), Centre.Moved(SpacingKm * (i % side - side / 2), SpacingKm * (i / side - side / 2))))];
        List<StationMessage> said = [];
        var network = new NeighbourNetwork(new NeighbourSettings { RadiusKm = radiusKm, Votes = 2 }, this, said.Add);
        var associator = new Associator(IsLive, _ => { });
        foreach ((StationId id, Coordinates place) in stations)
        {
            network.Add(id, place);
            associator.Add(id, place);
        }

        var random = new Random(1);
        StationMessage[] messages =
        [
            .. stations.Where(station => station.Place.DistanceKm(Centre) <= FeltKm).SelectMany(station => Earthquake(station.Id, station.Place.DistanceKm(Centre)))
                .Concat(stations.Select(station => Chance(station.Id, Start.AddSeconds(DurationS * random.NextDouble()))))
                .OrderBy(message => message.Header.DataTime),
        ];
        int warnings = messages.Count(message => message is WarningMessage);

        // Chance triggers grow with the stations and cost next to nothing, so they are kept from flattering the mean.
        TimeSpan deciding = Play(messages, network.Publish, network.Tick);
        TimeSpan grouping = Play(said, associator.Hear, associator.Tick);
        double visits = (double)network.Visits / warnings;
        int neighbours = network.StandingOf(stations.MinBy(station => station.Place.DistanceKm(Centre)).Id, 0).Known;
        return new Row(
            count, radiusKm, neighbours, messages.Length, warnings, Math.Round(visits, 1), Math.Round(deciding.TotalMicroseconds / warnings, 1),
            Math.Round((double)associator.Visits / said.Count, 2), Math.Round(grouping.TotalMicroseconds / said.Count, 1));
    }

    private TimeSpan Play(IEnumerable<StationMessage> messages, Action<StationMessage, double> take, Action<double> tick)
    {
        long began = Stopwatch.GetTimestamp();
        double tickS = 0;
        foreach (StationMessage message in messages)
        {
            now = message.Header.DataTime;
            for (; tickS <= now.SecondsSince(Start); tickS += NeighbourNetwork.TickS)
            {
                tick(tickS);
            }

            take(message, now.SecondsSince(Start));
        }

        return Stopwatch.GetElapsedTime(began);
    }

    /// <param name="VisitsPerWarning">The neighbours that were looked at on the trigger path, for all messages, over the number of warnings.</param>
    private sealed record Row(
        int Stations, double RadiusKm, int Neighbours, int Messages, int Warnings, double VisitsPerWarning, double MicrosecondsPerWarning,
        double GroupingVisitsPerMessage, double GroupingMicrosecondsPerMessage);
}
