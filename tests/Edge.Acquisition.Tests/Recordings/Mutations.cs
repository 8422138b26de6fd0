using Edge.Acquisition.Streams;
using Edge.Acquisition.Tests.Timeline;

namespace Edge.Acquisition.Tests.Recordings;

internal static class Mutations
{
    private static readonly int Rounds = int.TryParse(Environment.GetEnvironmentVariable("EDGE_MUTATIONS"), out int rounds) ? rounds : 200;

    /// <summary>Damaged copies of a file go through recognition, its reader and a timeline, with bounded memory and one-line reports.</summary>
    public static void AssertSurvived(byte[] original) => Assert.All(
        Of(original),
        bytes =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            var replayed = Replayed.From(bytes);
            var rig = new TimelineRig();
            replayed.Packets.ForEach(heard => rig.Accept(new Packet(heard.Channel, heard.Start, heard.RateHz, heard.Samples)));
            rig.Timeline.Flush();

            Assert.True(replayed.Packets.Count + replayed.Reports.Count > 0);
            Assert.All(replayed.Reports, line => Assert.Matches(@"^standard input: \P{Cc}+\z", line));
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 64 << 20);
        });

    /// <summary>A few changed, copied, dropped or cut-off bytes, half of them in the header.</summary>
    public static IEnumerable<byte[]> Of(byte[] original) => Enumerable.Range(0, Rounds).Select(seed =>
    {
        var random = new Random(seed);
        List<byte> bytes = [.. original];
        for (int left = random.Next(1, 6); left > 0 && bytes.Count > 0; left--)
        {
            int at = random.Next(Math.Min(bytes.Count, random.Next(4) switch { 0 => 64, 1 => 640, _ => int.MaxValue }));
            int run = Math.Min(random.Next(1, 40), bytes.Count - at);
            switch (random.Next(12))
            {
                case 0:
                    bytes.RemoveRange(at, bytes.Count - at);
                    break;
                case 1:
                    bytes.RemoveRange(at, run);
                    break;
                case 2:
                    bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, run));
                    break;
                case < 7:
                    bytes[at] = "\0\x7f 0999e-.,:\n\""u8[random.Next(14)];
                    break;
                default:
                    bytes[at] = (byte)random.Next(256);
                    break;
            }
        }

        return bytes.ToArray();
    });
}
