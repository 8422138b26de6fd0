using System.Diagnostics;
using Edge.Acquisition.Simulation;
using Edge.Acquisition.Streams;

namespace Edge.Benchmarks.Daemon;

/// <summary>One station, one small earthquake a minute. The quiet between is rushed; the packets around each P go in real time.</summary>
internal static class LatencyRun
{
    private const int CyclePackets = 600;
    private const int PPacket = 100;

    public static async Task<object> RunAsync(int triggers, Burden burden)
    {
        var station = new FedStation(0);
        int[][] counts = RecordFeed.Counts(new Scenario(1, new Earthquake(PPacket / 10.0, Magnitude: 4, DistanceKm: 15)), CyclePackets / 10.0);
        await using Rig rig = await Rig.StartAsync([station.Id], folder => Task.FromResult(burden.Tables(folder)));
        await burden.ImposeAsync(rig);
        await rig.SettleAsync();
        var start = Timestamp.FromUnixSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds() - triggers * CyclePackets / 10);
        Dictionary<int, (long Ticks, Timestamp Wall)> sent = [];
        for (int packet = 0; packet < triggers * CyclePackets; packet++)
        {
            int inCycle = packet % CyclePackets;
            rig.Feed.Add(station, start.AddSeconds(packet / 10.0), counts, 10 * inCycle, 10);
            if (inCycle is >= PPacket - 2 and < PPacket + 3)
            {
                sent[packet] = (Stopwatch.GetTimestamp(), Timestamp.From(DateTimeOffset.UtcNow));
                rig.Feed.Flush();
                await Task.Delay(inCycle == PPacket - 2 ? 250 : 100);
            }
        }

        List<(double DaemonMs, double WholeMs)> times =
        [
            .. from trigger in rig.Triggers
               let packet = (int)(trigger.DataTime.SecondsSince(start) * 10)
               where sent.ContainsKey(packet)
               orderby packet
               select (1000 * trigger.SentTime.SecondsSince(sent[packet].Wall), Stopwatch.GetElapsedTime(sent[packet].Ticks, trigger.Received).TotalMilliseconds),
        ];
        return new
        {
            Earthquakes = triggers,
            Timed = times.Count,
            FirstMs = times.FirstOrDefault().WholeMs,
            PacketToSubscriberMs = Spread.Of(times.ConvertAll(time => time.WholeMs)),
            WithinDaemonMs = Spread.Of(times.ConvertAll(time => time.DaemonMs)),
            Burden = burden.Evidence(rig),
        };
    }
}
