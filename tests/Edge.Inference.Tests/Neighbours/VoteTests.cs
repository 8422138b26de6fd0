using Edge.Inference.Messages;
using Edge.Inference.Neighbours;

namespace Edge.Inference.Tests.Neighbours;

public sealed class VoteTests
{
    private static readonly NeighbourSettings Two = new() { RadiusKm = 30, Votes = 2, Warnings = false };

    [Fact]
    public void An_alarm_waits_and_says_so_until_a_neighbour_feels_the_same_earthquake()
    {
        var rig = new NetworkRig(Two, ("A", 0), ("B", 12));
        rig.Feel("A", 8);
        rig.Wait(2);
        WarningMessage held = Assert.Single(rig.Warnings("A"));
        Assert.Equal((false, null, true, 1, 2), (held.Alarm, held.AlarmId, held.Agreement.IsWaiting, held.Agreement.Votes, held.Agreement.Needed));

        rig.Feel("B", 1);

        WarningMessage alarm = Assert.Single(rig.Alarms("A"));
        Assert.Equal((2, 8, held.Header.EventId, held.MotionTime), (NetworkRig.SecondsOf(alarm), alarm.PredictedPgvCmS, alarm.AlarmId, alarm.MotionTime));
        Assert.Equal([NetworkRig.Id("B")], alarm.Agreement.Neighbours);
        Assert.NotEqual(held.Header.Id, alarm.Header.Id);
    }

    [Fact]
    public void A_neighbour_that_felt_it_first_costs_no_time()
    {
        var rig = new NetworkRig(Two, ("A", 0), ("B", 12));
        rig.Feel("B", 1);
        rig.Wait(2);
        rig.Feel("A", 8);

        Assert.True(Assert.Single(rig.Warnings("A")).Alarm);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(1, 0.1)]
    [InlineData(8, 2)]
    [InlineData(-8, 2)]
    [InlineData(20, 3)]
    [InlineData(-20, 3)]
    public void A_trigger_alone_or_motion_too_small_or_out_of_time_is_no_vote(int laterS, double pgvCmS)
    {
        var rig = new NetworkRig(Two, ("A", 0), ("B", 12));
        Action a = () => rig.Feel("A", 8), b = pgvCmS == 0 ? () => rig.Trigger("B") : () => rig.Feel("B", pgvCmS);
        (laterS > 0 ? a : b)();
        rig.Sustain(laterS > 0 ? "A" : "B", laterS > 0 ? 8 : pgvCmS, Math.Abs(laterS));
        (laterS > 0 ? b : a)();
        rig.Sustain("A", 8, 10);

        Assert.Empty(rig.Alarms("A"));
        Assert.Empty(rig.Alarms("B"));
    }

    [Fact]
    public void The_warning_that_follows_a_chance_trigger_is_no_vote_however_far_away()
    {
        var rig = new NetworkRig(Two with { RadiusKm = 100 }, ("A", 0), ("B", 90));
        rig.Feel("B", 0.05);
        rig.Feel("A", 3.4);

        Assert.Empty(rig.Alarms("A"));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Two_stations_that_began_far_apart_in_time_vote_for_each_other_only_if_both_still_call_for_the_alarm(bool stillCalls)
    {
        var rig = new NetworkRig(Two, ("ROOF", 0), ("CELLAR", 0.01));
        rig.Feel("ROOF", 8);
        rig.Sustain("ROOF", 8, stillCalls ? 20 : 0);
        rig.Wait(stillCalls ? 1 : 20);
        rig.Feel("CELLAR", 8);

        Assert.All((string[])["ROOF", "CELLAR"], name => Assert.Equal(stillCalls, rig.Alarms(name).Length > 0));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Strong_motion_that_a_neighbour_does_not_take_for_an_earthquake_is_a_vote(bool remote)
    {
        NetworkRig rig = remote ? new(Two, ("A", 0)) : new(Two, ("A", 0), ("B", 3));
        rig.Present("B", 3, "A");
        rig.Feel("A", 8);
        rig.Trigger("B");
        rig.Measure("B", 6, final: false, suspect: true);

        Assert.Equal(2, Assert.Single(rig.Alarms("A")).Agreement.Votes);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void What_two_stations_felt_together_is_a_vote_only_until_that_shaking_is_over(bool isOver)
    {
        var rig = new NetworkRig(Two, ("A", 0), ("B", 3));
        rig.Feel("A", 1);
        rig.Feel("B", 1);
        rig.Wait(20);
        rig.Measure("A", 1, final: isOver);
        rig.Wait(5);
        rig.Feel("A", 8);

        Assert.Equal(isOver, rig.Alarms("A").Length == 0);
    }

    [Fact]
    public void An_alarm_that_never_got_its_votes_is_told_of_for_an_hour_unless_they_come_after_a_lull()
    {
        var rig = new NetworkRig(Two, ("A", 0), ("B", 12));
        bool IsTold() => rig.Network.StandingOf(NetworkRig.Id("A"), rig.NowS).WasUnconfirmed;
        rig.Feel("A", 8);
        rig.Wait(3500);
        Assert.True(IsTold());
        rig.Wait(200);
        Assert.False(IsTold());

        rig.Feel("A", 8);
        rig.Wait(4);
        rig.Feel("B", 2);
        rig.Warn("A", 8);

        Assert.False(IsTold());
    }

    [Fact]
    public void A_station_whose_neighbour_answers_too_slowly_says_that_it_acts_alone()
    {
        var rig = new NetworkRig(Two, ("A", 0));
        rig.Present("B", 12, "A");
        rig.Feel("A", 8);
        rig.Wait(1.5);
        rig.Present("B", 12, "A");

        Assert.Contains("did not answer in time", rig.Network.StandingOf(NetworkRig.Id("A"), rig.NowS).WhyAlone());
    }

    [Fact]
    public void A_neighbour_that_missed_P_votes_with_its_S()
    {
        var rig = new NetworkRig(Two, ("A", 0), ("B", 24));
        rig.Feel("A", 8);
        rig.Sustain("A", 8, 8);
        rig.Warn("B", 2);

        Assert.Single(rig.Alarms("A"));
    }

    [Fact]
    public void A_neighbour_s_wrong_clock_does_not_veto_the_alarm()
    {
        var rig = new NetworkRig(Two, ("A", 0), ("B", 12)) { ClockErrorS = { ["B"] = -3600 } };
        rig.Feel("A", 8);
        rig.Wait(1);
        rig.Feel("B", 2);

        Assert.Single(rig.Alarms("A"));
    }

    [Fact]
    public void Neither_a_backlog_nor_a_simulation_votes_for_a_live_station()
    {
        var rig = new NetworkRig(Two, ("A", 0), ("OLD", 5), ("SIM", 5)) { ClockErrorS = { ["OLD"] = -600 }, Backlogged = { "OLD" }, Simulated = { "SIM" } };
        rig.Feel("A", 8);
        rig.Feel("OLD", 8);
        rig.Feel("SIM", 8);

        Assert.Empty(rig.Alarms("A"));
    }

    [Fact]
    public void Three_sensors_in_a_building_need_no_coordinates()
    {
        var rig = new NetworkRig(new NeighbourSettings { Votes = 3 }, ("A", null), ("B", null), ("C", null));
        rig.Feel("A", 8);
        rig.Feel("B", 8);
        Assert.DoesNotContain(rig.Said, message => message is WarningMessage { Alarm: true });

        rig.Feel("C", 2);

        Assert.Equal(3, rig.Alarms("A")[0].Agreement.Votes);
        Assert.NotEmpty(rig.Alarms("B"));
    }

    [Theory]
    [InlineData(31.0, false, "2 votes need 1 of its neighbours, and 0 of 0 are armed and in reach")]
    [InlineData(12.0, true, "2 votes need 1 of its neighbours, and 0 of 1 are armed and in reach")]
    [InlineData(null, false, "it has no coordinates")]
    public void A_station_without_an_armed_neighbour_acts_alone_and_says_why(double? km, bool unarmed, string why)
    {
        var rig = new NetworkRig(Two, ("A", km), ("B", 0)) { Unarmed = { unarmed ? "B" : "" } };
        rig.Feel("A", 8);

        Assert.Equal(1, Assert.Single(rig.Alarms("A")).Agreement.Needed);
        Assert.Equal(why, rig.Network.StandingOf(NetworkRig.Id("A"), rig.NowS).WhyAlone());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_neighbour_that_falls_silent_at_P_delays_the_alarm_by_1_s_at_most(bool remote)
    {
        NetworkRig rig = remote ? new(Two, ("A", 0)) : new(Two, ("A", 0), ("B", 12)) { SilentSinceS = { ["B"] = 0 } };
        rig.Present("B", 12, "A");
        rig.Feel("A", 8);
        Assert.Empty(rig.Alarms("A"));

        rig.Wait(2);

        Assert.InRange(NetworkRig.SecondsOf(Assert.Single(rig.Alarms("A"))), 0.5, 1);
    }

    [Fact]
    public void A_neighbour_on_another_device_is_waited_for_as_long_as_it_answers()
    {
        var rig = new NetworkRig(Two, ("A", 0));
        rig.Present("B", 12, "A");
        rig.Feel("A", 8);
        rig.Sustain("A", 8, 20, everyTick: () => rig.Present("B", 12, "A"));
        Assert.Empty(rig.Alarms("A"));

        rig.Network.LoseRemotes(rig.NowS);
        rig.Wait(0.1);

        Assert.Single(rig.Alarms("A"));
    }

    [Fact]
    public void A_neighbour_that_does_not_listen_or_has_gone_is_not_counted_on()
    {
        var rig = new NetworkRig(Two, ("A", 0));
        string Why() => rig.Network.StandingOf(NetworkRig.Id("A"), rig.NowS).WhyAlone();

        rig.Present("B", 12);
        Assert.Contains("if they listed it", Why());
        rig.Present("B", 12, "A");
        Assert.Null(Why());
        rig.Wait(13);
        Assert.NotNull(Why());
        rig.Present("B", 40, "A");
        Assert.Contains("0 of 0", Why());
    }

    [Fact]
    public void An_alarm_that_waits_is_counted_by_new_settings()
    {
        var rig = new NetworkRig(Two, ("A", 0), ("B", 12), ("C", 20));
        rig.Feel("A", 8);
        rig.Network.Change(Two with { RadiusKm = 15 });
        rig.Wait(0.5);
        Assert.Equal((0, 1), (rig.Alarms("A").Length, rig.Network.StandingOf(NetworkRig.Id("A"), rig.NowS).Known));

        rig.Network.Change(Two with { Votes = 1 });
        rig.Wait(0.1);

        Assert.Single(rig.Alarms("A"));
    }

    [Fact]
    public void A_kick_that_is_over_is_not_released_when_the_neighbours_go()
    {
        var rig = new NetworkRig(Two, ("A", 0), ("B", 12));
        rig.Feel("A", 8);
        rig.Wait(4);
        rig.Unarmed.Add("B");
        rig.Wait(4);

        Assert.Empty(rig.Alarms("A"));
    }

    [Fact]
    public void An_alarm_that_is_up_stays_up_and_the_next_one_needs_its_own_votes()
    {
        var rig = new NetworkRig(Two, ("A", 0), ("B", 12));
        rig.Feel("B", 2);
        rig.Feel("A", 8);
        rig.Sustain("A", 80, 100);
        Assert.All(rig.Warnings("A"), warning => Assert.True(warning.Alarm && !warning.Agreement.IsWaiting));

        rig.Wait(30);
        rig.Feel("A", 8);

        Assert.False(rig.Warnings("A")[^1].Alarm);
    }
}
