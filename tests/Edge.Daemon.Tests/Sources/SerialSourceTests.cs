using System.Text;
using Edge.Acquisition.Streams;
using Microsoft.Extensions.Time.Testing;

namespace Edge.Daemon.Tests.Sources;

public sealed class SerialSourceTests : IDisposable
{
    private readonly PseudoTerminal cable = new();

    public void Dispose() => cable.Dispose();

    [Fact]
    public async Task A_gcf_digitizer_gives_the_replayed_onset_through_a_damaged_frame_and_an_unplugging()
    {
        Shaking quake = Shaking.Ridgecrest;
        using var station = Run("format = 'gcf'\nstation = 'CI.WNM'\nsensor = 'HN'");
        await cable.PlugAsync();
        int sent = 0;
        foreach (var (component, index, samples) in quake.Packets(100))
        {
            byte[] block = GcfWriter.Block($"6018{"ZNE"[component]}4", quake.TimeOf(index), 100, samples, width: component == 0 ? 3 : 4), frame = GcfWriter.Frame(sent, block);
            if (await IsUnpluggedAsync(station, index / 100.0, sent, frame, first: component == 0))
                continue;

            if (sent == 4)
            {
                cable.Write([.. frame[..^1], (byte)~frame[^1]]);
                Assert.Equal([0x02, block[7]], await cable.ReadAsync(2));
            }

            cable.Write(frame);
            Assert.Equal([0x01, block[7]], await cable.ReadAsync(2));
            sent++;
        }

        await station.UntilDeliveredAsync(sent);
        Assert.Equal((true, 1, 1), (station.Health.Connected, station.Health.Reconnects, station.Health.Rejected));
        station.AssertOnset(quake.ReplayedOnset(), 0.03);
    }

    [Fact]
    public async Task A_miniseed_digitizer_gives_the_replayed_onset_after_an_unplugging()
    {
        Shaking quake = Shaking.Ridgecrest;
        using var station = Run("format = 'miniseed'");
        await cable.PlugAsync();
        int sent = 0;
        foreach (var (component, index, samples) in quake.Packets(100))
        {
            byte[] record = quake.Record(component, index, samples);
            if (await IsUnpluggedAsync(station, index / 100.0, sent, record, first: component == 0))
                continue;

            cable.Write(record);
            await station.UntilDeliveredAsync(++sent);
        }

        Assert.Equal((true, 1), (station.Health.Connected, station.Health.Reconnects));
        station.AssertOnset(quake.ReplayedOnset(), 0.03);
    }

    [Fact]
    public async Task A_microcontroller_that_runs_slow_gives_the_replayed_onset_after_an_unplugging()
    {
        Shaking quake = Shaking.Ridgecrest.AsFeltBy(98, 16_384);
        var time = new SteppedTime(Shaking.Start);
        var random = new Random(1);
        using var station = Run("format = 'text'\nstation = 'CI.WNM'\ncolumns = ['', 'E', 'N', '-Z']\nrate_hz = 100\nsensitivity = 1670.7", time);
        await cable.PlugAsync();
        cable.Write("ting\r\nMPU ready\r\n"u8);
        int sent = 0;
        foreach (int[] burst in Enumerable.Range(0, quake.Length).Chunk(14))
        {
            byte[] lines = Encoding.ASCII.GetBytes(string.Concat(burst.Select(i => $"{i},{quake.Counts[2][i]},{quake.Counts[1][i]},{-quake.Counts[0][i]}\r\n")));
            time.MoveTo(quake.TimeOf(burst[^1]).AddSeconds(0.016 * random.NextDouble()));
            if (await IsUnpluggedAsync(station, burst[0] / 98.0, sent, "77,12,5\r\n"u8.ToArray(), first: true))
                continue;

            cable.Write(lines);
            await station.UntilDeliveredAsync(sent += burst.Length);
        }

        var last = station.Packets.Last();
        Assert.Equal((true, 1, 0), (station.Health.Connected, station.Health.Reconnects, station.Health.Rejected));
        Assert.Equal(98, last.RateHz, 0.1);
        Assert.Equal(("HNZ", quake.Counts[0][^1], new Gain(1670.7, MotionKind.Acceleration)), (last.Channel.Code, last.Samples[^1], last.Gain));
        station.AssertOnset(quake.ReplayedOnset(), 0.1);
    }

    [Fact]
    public async Task A_port_that_gives_only_noise_points_at_the_baud_rate()
    {
        var time = new FakeTimeProvider();
        using var station = Run("format = 'gcf'", time);
        await station.UntilAsync(() => station.Health.Problem?.Contains("does not exist") == true);
        Task plugged = cable.PlugAsync();
        await station.UntilAsync(() => Tick(time, 0.1) && plugged.IsCompleted);
        cable.Write(GcfWriter.Frame(0, GcfWriter.Block("6018Z4", Shaking.Start, 100, [1, 2, 3])).AsSpan(..^1));
        cable.Write([0xFF]);
        await station.UntilAsync(() => station.Health.Rejected == 1);
        await station.UntilAsync(() => station.Health.Problem?.Contains("check baud and format") == true || !Tick(time, 5));
    }

    private static bool Tick(FakeTimeProvider time, double seconds)
    {
        time.Advance(TimeSpan.FromSeconds(seconds));
        return true;
    }

    private StationUnderTest Run(string keys, TimeProvider time = null) => StationUnderTest.Run($"type = 'serial'\nport = '{cable.Port}'\n{keys}", time);

    /// <summary>Pulls the cable for the planned time. It comes back in the middle of a frame.</summary>
    private async Task<bool> IsUnpluggedAsync(StationUnderTest station, double seconds, int sent, byte[] frame, bool first)
    {
        if (first && seconds == Shaking.CutS)
        {
            await station.UntilDeliveredAsync(sent);
            cable.Unplug();
            await station.UntilAsync(() => station.Health is { Connected: false, Problem: not null });
        }
        else if (first && seconds == Shaking.MendS)
        {
            await cable.PlugAsync();
            cable.Write(frame.AsSpan(frame.Length / 2));
        }

        return seconds is >= Shaking.CutS and < Shaking.MendS;
    }
}
