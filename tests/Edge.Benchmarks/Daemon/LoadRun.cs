using System.Diagnostics;
using Edge.Acquisition.Simulation;
using Edge.Acquisition.Streams;

namespace Edge.Benchmarks.Daemon;

/// <summary>Stations in real time. The feed and the broker share the machine with the daemon.</summary>
internal static class LoadRun
{
    private const int Frames = 1200;
    private const int PArrivalS = 70;

    // Stations report in this many groups, spread over the length of a record.
    private const int Slices = 10;

    public static async Task<object> RunAsync(int count, int recordFrames)
    {
        FedStation[] stations = [.. Enumerable.Range(0, count).Select(number => new FedStation(number))];
        int[][] quiet = RecordFeed.Counts(new Scenario(1), Frames / 10 + 1), shaken = RecordFeed.Counts(new Scenario(2, new Earthquake(PArrivalS + 1)), Frames / 10 + 1);
        static bool Feels(int station) => station / Slices % 10 == 0;
        await using Rig rig = await Rig.StartAsync(stations.Select(station => station.Id), _ => Task.FromResult($"[pipeline]\nthreads = {Environment.ProcessorCount}"));

        var start = Timestamp.FromUnixSeconds(DateTimeOffset.UtcNow.ToUnixTimeMilliseconds() / 1000.0 - 0.1);
        long began = Stopwatch.GetTimestamp();
        double DueS(int frame, int slice) => (frame - frame % recordFrames + recordFrames - 1 + (double)recordFrames * slice / Slices) / 10;
        double quietCpuS = 0, feedLateS = 0;
        for (int frame = 0; frame < Frames; frame += recordFrames)
        {
            quietCpuS += frame switch { 300 => -rig.Usage().CpuS, 600 => rig.Usage().CpuS, _ => 0 };
            for (int slice = 0; slice < Slices; slice++)
            {
                double lateS = Stopwatch.GetElapsedTime(began).TotalSeconds - DueS(frame, slice);
                feedLateS = Math.Max(feedLateS, lateS);
                Thread.Sleep(TimeSpan.FromSeconds(Math.Max(0, -lateS)));
                for (int i = slice; i < count; i += Slices)
                {
                    rig.Feed.Add(stations[i], start.AddSeconds(frame / 10.0), Feels(i) ? shaken : quiet, 10 * frame + i / 100 * 7 % 100, 10 * recordFrames);
                }

                rig.Feed.Flush();
            }
        }

        // From when the packet was due, not sent: a daemon that holds the feed back must not look quick.
        double LatencyMs(HeardTrigger trigger) => 1000 * (Stopwatch.GetElapsedTime(began, trigger.Received).TotalSeconds
            - DueS((int)(trigger.DataTime.SecondsSince(start) * 10), int.Parse(trigger.Station[4..], null) % Slices));
        double BehindOnsetMs(HeardTrigger trigger) => 1000 * (Stopwatch.GetElapsedTime(began, trigger.Received).TotalSeconds - trigger.PickTime.SecondsSince(start) + 0.1);
        List<HeardTrigger> onP = [.. rig.Triggers.Where(trigger => trigger.PickTime.SecondsSince(start) is > PArrivalS - 0.5 and < PArrivalS + 1.5)];
        return new
        {
            Stations = count,
            RecordS = recordFrames / 10.0,
            Shaken = Enumerable.Range(0, count).Count(Feels),
            Triggered = onP.DistinctBy(trigger => trigger.Station).Count(),
            OtherTriggers = rig.TriggerCount - onP.Count,
            PacketToSubscriberMs = Spread.Of(onP.ConvertAll(LatencyMs)),
            OnsetToSubscriberMs = Spread.Of(onP.ConvertAll(BehindOnsetMs)),
            CoresWhenQuiet = Math.Round(quietCpuS / 30, 2),
            PeakResidentMb = Math.Round(rig.Usage().PeakMb),
            FeedAtMostLateS = Math.Round(feedLateS, 2),
            DroppedPackets = await rig.DroppedPacketsAsync(),
        };
    }
}
