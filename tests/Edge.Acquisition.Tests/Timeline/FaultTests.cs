using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using static Edge.Acquisition.Tests.Timeline.TimelineRig;

namespace Edge.Acquisition.Tests.Timeline;

public sealed class FaultTests
{
    private static readonly ChannelId[] All = [Z, N, E];
    private readonly TimelineRig rig = new(All);

    [Fact]
    public void Repeats_overlaps_and_reordering_leave_no_trace()
    {
        rig.Send(All, 0, 6000);
        rig.Send(All, 1000, 6000);
        rig.Send(All, 5995, 6100, size: 15);
        rig.Send(All, 6120, 6130);
        rig.Send(All, 6110, 6120);
        rig.Send(All, 6100, 6110);
        rig.Send(All, 6130, 6200);

        var clean = new TimelineRig(All);
        clean.Send(All, 0, 6200);
        Assert.Equal(clean.Rows, rig.Rows);
        Assert.Equal(new TimelineCounters { Packets = rig.Counters.Packets, Repeats = 1500, Overlaps = 3, Reordered = 6 }, rig.Counters);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(200)]
    public void A_short_gap_is_bridged_by_a_marked_line(int missing)
    {
        rig.Send(All, 0, 100, value: i => 1 + i);
        rig.Send(All, 100 + missing, 500, value: i => 1 + i);

        Assert.Equal(Enumerable.Range(0, 500).Select(i => (float)i), rig.Rows.Select(row => row.Z));
        Assert.Equal(Enumerable.Range(100, missing + 5), rig.RowsWith(SampleFlaws.Mended));
        Assert.Equal((3, 3, 0), (rig.Counters.Gaps, rig.Counters.Bridged, rig.Counters.Resets));
    }

    [Theory]
    [InlineData(20, false)]
    [InlineData(4, true)]
    public void Losing_a_fifth_of_the_data_is_marked_and_less_is_not(int oneIn, bool marked)
    {
        foreach (int packet in Enumerable.Range(0, 120).Where(packet => packet % oneIn != 1))
            rig.Send(All, 25 * packet, 25 * packet + 25, size: 25);

        Assert.Equal(marked, rig.RowsWith(SampleFlaws.Patchy).Length > 0);
    }

    [Fact]
    public void One_outage_is_not_heavy_loss()
    {
        rig.Send(All, 0, 1000);
        rig.Send(All, 1190, 2000);

        Assert.Empty(rig.RowsWith(SampleFlaws.Patchy));
    }

    [Fact]
    public void Zeros_that_begin_in_a_swing_are_marked_as_made_up_at_once()
    {
        rig.Send(All, 0, 330, value: i => i < 300 ? Math.Round(4e5 + 3e5 * Math.Sin(i)) : 0);

        Assert.Equal(Enumerable.Range(303, 27), rig.RowsWith(SampleFlaws.Mended));
    }

    [Fact]
    public void A_sensor_with_large_steps_may_rest_on_zero()
    {
        var random = new Random(1);
        rig.Send(All, 0, 3000, value: _ => random.Next(5) == 0 ? 1000 * random.Next(-1, 2) : 0);

        Assert.Empty(rig.RowsWith(SampleFlaws.Mended));
    }

    [Fact]
    public void A_coarse_sensor_s_small_step_back_is_not_taken_for_a_repeat()
    {
        // The last sample before the step, and that which the step brings to its time, are alike.
        static double Resting(int i) => i % 23 == 0 ? 257 : 256;
        rig.Send([Z], 0, 1000, value: Resting);
        rig.Send([Z], 1000, 1500, shiftSeconds: -1.5, value: Resting);

        Assert.Equal(1, rig.Counters.ClockSteps);
    }

    [Fact]
    public void A_long_gap_restarts_the_stream_from_zero()
    {
        rig.Send(All, 0, 100);
        rig.Send(All, 1000, 1200, value: i => -7e6 + i);

        Assert.Equal([0, 100], rig.Starts);
        Assert.Equal(new Row(T0.AddSeconds(10), 0, 0, 0, SampleFlaws.None), rig.Rows[100]);
        Assert.Equal((300, 1, 0), (rig.Rows.Count, rig.Counters.Resets, rig.Counters.Dropouts));
    }

    [Theory]
    [InlineData(-30)]
    [InlineData(-3600)]
    [InlineData(-20 * 365 * 86400.0)]
    public void A_clock_that_steps_far_back_is_followed(double step)
    {
        rig.Send(All, 0, 6000);
        rig.Send(All, 6000, 7000, step);

        Assert.Equal((2, 3), (rig.Starts.Count, rig.Counters.ClockSteps));
        Assert.InRange(rig.Rows.Count, 6790, 7000);
        Assert.Equal((T0.AddSeconds(step).AddSeconds(69.99), SampleFlaws.None), (rig.Rows[^1].Time, rig.Rows[^1].Flaws));
    }

    [Fact]
    public void A_clock_that_steps_back_a_little_leaves_a_marked_splice()
    {
        rig.Send(All, 0, 500);
        rig.Send(All, 500, 1000, -0.7);

        Assert.Equal((1, 3, 930), (rig.Starts.Count, rig.Counters.ClockSteps, rig.Rows.Count));
        Assert.Equal(Enumerable.Range(500, 5), rig.RowsWith(SampleFlaws.Mended));
    }

    [Fact]
    public void One_packet_with_a_wild_time_does_not_restart_the_stream()
    {
        rig.Send(All, 0, 100);
        rig.Send([Z], 0, 10, 86400);
        rig.Send([Z], 0, 10, -86400);
        rig.Send(All, 100, 1000);
        rig.Timeline.Flush();

        Assert.Equal((1, 1000, 1), (rig.Starts.Count, rig.Rows.Count, rig.Counters.Refused));
    }

    [Fact]
    public void Drift_and_jitter_move_the_times_and_nothing_else()
    {
        for (int at = 0; at < 30_000; at += 10)
        {
            rig.Send(All, at, at + 10, at * 1e-5 + (at % 30 == 10 ? 0.007 : 0));
        }

        Assert.Equal(30_000, rig.Rows.Count);
        Assert.Empty(rig.RowsWith(SampleFlaws.Mended));
        Assert.Equal(300.29, rig.Rows[^1].Time.SecondsSince(T0), 0.002);
        Assert.True(rig.Counters.ClockCorrections > 0);
    }

    [Fact]
    public void A_leap_second_loses_no_sample_though_each_channel_takes_it_at_another_packet()
    {
        double shift = Timestamp.Parse("2016-12-31T23:59:50Z").SecondsSince(T0);
        for (int at = 0; at < 3000; at += 100)
        {
            foreach (ChannelId channel in All)
            {
                rig.Send([channel], at, at + 100, shift - (at >= 1100 + 200 * (int)channel.Component ? 1 : 0), size: 100);
            }
        }

        var clean = new TimelineRig(All);
        clean.Send(All, 0, 3000);
        Assert.Equal(clean.Rows.Select(row => row with { Time = default }), rig.Rows.Select(row => row with { Time = default }));
        Assert.Equal((3, Timestamp.Parse("2017-01-01T00:00:18.99Z")), (rig.Counters.LeapSeconds, rig.Rows[^1].Time));
    }

    [Fact]
    public void A_change_of_rate_restarts_the_stream_and_a_refitted_rate_does_not()
    {
        rig.Send(All, 0, 100);
        rig.Send(All, 0, 101, 1, rateHz: 101);
        Assert.Single(rig.Starts);

        rig.Send(All, 400, 600, rateHz: 200);
        Assert.Equal((2, 3, 301), (rig.Starts.Count, rig.Counters.RateChanges, rig.Rows.Count));
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(1e300)]
    [InlineData(int.MinValue)]
    [InlineData(0)]
    public void Invalid_samples_and_fill_values_hold_the_last_value(double fill)
    {
        rig.Send(All, 0, 300, value: i => i is >= 100 and < 120 ? fill : Counts(Z, i));

        Assert.Single(rig.Rows[99..120].Select(row => row.Z).Distinct());
        Assert.Equal(Counts(Z, 120) - Counts(Z, 0), rig.Rows[120].Z);
        Assert.Equal(Enumerable.Range(102, 22), rig.RowsWith(SampleFlaws.Mended));
        Assert.Equal(60, rig.Counters.InvalidSamples);
    }

    [Fact]
    public void A_dead_horizontal_and_single_lost_samples_do_not_discredit_the_rest()
    {
        rig.Send([N], 0, 500, value: _ => double.NaN);
        rig.Send([E], 0, 500, value: i => i % 20 == 19 ? double.NaN : Counts(E, i));
        rig.Send([Z], 0, 250);
        rig.Send([Z], 251, 500);

        Assert.Equal(500, rig.Rows.Count);
        Assert.All(rig.Rows, row => Assert.Equal(SampleFlaws.NoNorth, row.Flaws));
        Assert.Equal((525, 1), (rig.Counters.InvalidSamples, rig.Counters.Bridged));
    }

    [Fact]
    public void A_flat_line_is_marked_dead_and_what_follows_a_long_one_is_a_new_stream()
    {
        rig.Send(All, 0, 1500, value: i => i < 1000 ? 0 : Counts(Z, i));

        Assert.Equal([0, 1000], rig.Starts);
        Assert.Equal(Enumerable.Range(50, 950), rig.RowsWith(SampleFlaws.NoVertical));
        Assert.Equal((0, 3), (rig.Rows[1000].Z, rig.Counters.FlatLines));
    }

    [Fact]
    public void A_coarse_sensor_that_rests_on_one_count_is_not_dead()
    {
        rig.Send(All, 0, 2000, value: i => i < 200 ? i / 10 % 2 : i < 1500 ? 0 : Counts(Z, i));
        Assert.Single(rig.Starts);
        Assert.All(rig.Rows, row => Assert.Equal(SampleFlaws.None, row.Flaws));
    }

    [Theory]
    [InlineData(1, 10)]
    [InlineData(5000, 10)]
    [InlineData(double.NaN, 10)]
    [InlineData(20, 20_000)]
    public void A_packet_past_the_limits_is_refused_and_counted(double rateHz, int length)
    {
        rig.Accept(new Packet(Z, T0, rateHz, new double[length]));
        rig.Timeline.Flush();
        Assert.Equal((1, 0), (rig.Counters.Refused, rig.Rows.Count));
    }

    [Fact]
    public void Any_packets_give_finite_samples_and_a_sound_stream_afterwards_is_followed()
    {
        Assert.All(Enumerable.Range(0, 30), seed =>
        {
            var random = new Random(seed);
            var wild = new TimelineRig();
            double[] times = new double[3];
            for (int i = 0; i < 300; i++)
            {
                int c = random.Next(3);
                double rateHz = random.Next(30) == 0 ? random.Next(1, 1200) : 100;
                double[] samples = [.. Enumerable.Range(0, random.Next(200)).Select(_ => random.Next(50) == 0 ? BitConverter.Int64BitsToDouble(random.NextInt64()) : random.Next(3))];
                times[c] += random.Next(10) == 0 ? (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-2, 4)) : 0;
                wild.Accept(new Packet(All[c], T0.AddSeconds(times[c]), rateHz, samples) { Quality = (PacketQuality)random.Next(16) });
                times[c] += samples.Length / rateHz;
            }

            wild.Send(All, 0, 3000, 100_000);
            Assert.All(wild.Rows, row => Assert.True(float.IsFinite(row.Z + row.N + row.E)));
            Assert.Equal((T0.AddSeconds(100_029.99), SampleFlaws.None), (wild.Rows[^1].Time, wild.Rows[^1].Flaws));
        });
    }
}
