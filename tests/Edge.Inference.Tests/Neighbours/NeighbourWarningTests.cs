using Edge.Inference.Messages;
using Edge.Inference.Neighbours;

namespace Edge.Inference.Tests.Neighbours;

public sealed class NeighbourWarningTests
{
    private static readonly NeighbourSettings Usual = new() { RadiusKm = 30 };

    [Fact]
    public void A_strong_forecast_alarms_a_neighbour_and_goes_no_further()
    {
        var rig = new NetworkRig(Usual, ("A", 0), ("B", 20), ("C", 40));
        rig.Feel("A", 40);
        rig.Sustain("A", 40, 5);

        WarningMessage first = rig.Alarms("B")[0];
        Assert.Equal((WarningBasis.Neighbour, 0), (first.Basis, NetworkRig.SecondsOf(first)));
        Assert.Equal([NetworkRig.Id("A")], first.Agreement.Neighbours);
        Assert.InRange(first.PredictedPgvCmS, 3.4, 39);
        Assert.Empty(rig.Warnings("C"));
    }

    [Fact]
    public void A_neighbour_s_coda_does_not_raise_an_alarm_that_has_come_down_but_a_new_earthquake_does()
    {
        var rig = new NetworkRig(Usual, ("A", 0), ("B", 10));
        rig.Feel("A", 40);
        rig.Feel("B", 30);
        rig.Sustain("A", 40, 30, () => rig.Warn("B", 30));
        rig.Warn("B", 30, warning => warning with { Alarm = false });
        int raised = rig.Alarms("B").Length;

        rig.Sustain("A", 40, 5);
        Assert.Equal(raised, rig.Alarms("B").Length);

        rig.Wait(70);
        rig.Feel("A", 40);
        Assert.Equal(WarningBasis.Neighbour, rig.Alarms("B")[raised].Basis);
    }

    [Fact]
    public void A_second_hand_warning_from_another_device_is_neither_a_warning_nor_a_vote()
    {
        var rig = new NetworkRig(Usual with { Votes = 2 }, ("A", 0));
        rig.Present("B", 1, "A");
        rig.Feel("A", 8);
        rig.Warn("B", 90, warning => warning with { Basis = WarningBasis.Neighbour, Agreement = new Agreement(5, 2, []) });

        Assert.Empty(rig.Alarms("A"));
    }

    [Fact]
    public void Distance_and_the_station_s_own_level_decide()
    {
        var rig = new NetworkRig(Usual with { RadiusKm = 100 }, ("A", 0), ("NEAR", 2), ("FAR", 90), ("STOUT", 2), ("FRAIL", 90)) { Levels = { ["STOUT"] = 20, ["FRAIL"] = 0.5 } };
        rig.Feel("A", 5);

        Assert.Equal(["A", "FRAIL", "NEAR"], rig.Said.OfType<WarningMessage>().Select(warning => warning.Header.Station.Station).Order());
    }

    [Fact]
    public void The_alarm_repeats_and_keeps_its_id_when_the_station_s_own_takes_over()
    {
        var rig = new NetworkRig(Usual, ("A", 0), ("B", 20));
        rig.Feel("A", 40);
        rig.Sustain("A", 40, 3);
        rig.Feel("B", 20);
        rig.Sustain("B", 20, 3, everyTick: () => rig.Warn("A", 40));

        WarningMessage[] alarms = rig.Alarms("B");
        Assert.Equal([0, 1, 2, 3, 3, 4, 5, 6], alarms.Select(NetworkRig.SecondsOf));
        Assert.Equal([WarningBasis.Neighbour, WarningBasis.PWave], alarms.Select(alarm => alarm.Basis).Distinct());
        Assert.Single(alarms.DistinctBy(alarm => alarm.AlarmId));
        Assert.Distinct(alarms.Select(alarm => alarm.Header.Id));
    }

    [Fact]
    public void An_alarm_that_a_neighbour_stops_renewing_comes_down_once_and_the_next_has_a_new_id()
    {
        var rig = new NetworkRig(Usual, ("A", 0), ("SITE", 20)) { Unarmed = { "SITE" } };
        rig.Feel("A", 40);
        rig.Wait(40);
        rig.Feel("A", 40);

        WarningMessage[] said = rig.Warnings("SITE");
        Assert.Equal([(true, 0), (false, 15), (true, 40)], said.Select(warning => (warning.Alarm, (int)NetworkRig.SecondsOf(warning))));
        Assert.Distinct(said.Select(warning => warning.AlarmId));
        Assert.Distinct(said.Select(warning => warning.Header.Id));
    }

    [Fact]
    public void A_neighbour_raises_no_second_alarm_in_a_lull_of_the_station_s_own()
    {
        var rig = new NetworkRig(Usual, ("A", 0), ("B", 5));
        rig.Warn("B", 4);
        rig.Wait(8);
        rig.Feel("A", 40);
        rig.Sustain("A", 40, 3);

        Assert.Single(rig.Alarms("B").DistinctBy(alarm => alarm.AlarmId));
    }

    [Fact]
    public void Without_a_radius_the_usual_one_holds_among_stations_that_have_coordinates()
    {
        var rig = new NetworkRig(new NeighbourSettings(), ("A", 0), ("EARLY", null), ("NEAR", 29), ("FAR", 31), ("LATE", null));
        rig.Feel("A", 90);

        Assert.Equal(["A", "NEAR"], rig.Said.OfType<WarningMessage>().Select(warning => warning.Header.Station.Station).Order());
        Assert.All((string[])["EARLY", "LATE"], name => Assert.Equal("it has no coordinates", rig.Network.StandingOf(NetworkRig.Id(name), 0).WhyAlone()));
    }

    [Fact]
    public void On_one_site_a_station_without_coordinates_is_next_to_those_with_them()
    {
        var rig = new NetworkRig(new NeighbourSettings(), ("A", 0), ("YARD", 0.3), ("INDOORS", null));
        rig.Feel("A", 90);

        Assert.Single(rig.Alarms("INDOORS"));
    }

    [Theory]
    [InlineData(0.45, 0.62, false)]
    [InlineData(0.55, 0.62, true)]
    [InlineData(0.1, 0.9, true)]
    public void A_bare_alarm_travels_the_usual_radius_once_it_rests_on_measured_motion_or_is_sure(double pvCmS, double probability, bool travels)
    {
        var rig = new NetworkRig(Usual, ("A", 0), ("B", 29));
        rig.Warn("A", 3.4, warning => warning with { PvCmS = pvCmS, Probability = probability });

        Assert.Equal(travels, rig.Alarms("B").Length > 0);
    }

    [Fact]
    public void Neither_a_chance_trigger_nor_a_foreshock_makes_a_station_deaf_to_its_neighbour()
    {
        var rig = new NetworkRig(Usual, ("A", 0), ("FELT", 20), ("BUSY", -20));
        rig.Feel("A", 0.3);
        rig.Feel("FELT", 0.2);
        rig.Wait(20);
        rig.Measure("FELT", 0.2, final: true);
        rig.Feel("BUSY", 0.01);
        rig.Wait(4);
        rig.Feel("A", 3.4);

        Assert.All((string[])["FELT", "BUSY"], name => Assert.Single(rig.Alarms(name)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_station_that_is_not_armed_and_takes_turns_with_its_neighbour_has_one_alarm(bool backlogged)
    {
        var rig = new NetworkRig(Usual, ("A", 0), ("B", 5)) { Unarmed = { "B" }, Backlogged = { backlogged ? "B" : "" } };
        rig.Feel("B", 8);
        rig.Feel("A", 40);
        rig.Sustain("B", 8, 6, everyTick: () => rig.Warn("A", 40));

        // Nothing acted on a backlog's alarm, so the neighbour's is a new one.
        Assert.Single(rig.Alarms("B").Skip(backlogged ? 1 : 0).DistinctBy(alarm => alarm.AlarmId));
        Assert.Contains(rig.Alarms("B"), alarm => alarm.Basis == WarningBasis.Neighbour);
        Assert.Distinct(rig.Alarms("B").Select(alarm => alarm.Header.Id));
    }

    [Fact]
    public void A_station_that_has_long_had_its_own_P_weighs_its_own_forecast_with_its_neighbour_s()
    {
        var rig = new NetworkRig(Usual, ("A", 0), ("B", 10), ("DEAD", 10)) { Unarmed = { "DEAD" } };
        rig.Feel("A", 1);
        rig.Feel("B", 0.3);
        rig.Wait(15);
        rig.Warn("A", 10);

        Assert.Empty(rig.Alarms("B"));
        Assert.Single(rig.Alarms("DEAD"));

        rig.Warn("A", 25);

        Assert.Single(rig.Alarms("B"));
    }

    [Fact]
    public void A_kick_that_waits_for_votes_alarms_nobody_not_even_a_listener_that_hears_only_it()
    {
        var rig = new NetworkRig(Usual with { Votes = 2 }, ("A", 0), ("B", 20), ("SITE", -20)) { Unarmed = { "SITE" } };
        rig.Feel("A", 90);
        rig.Sustain("A", 90, 2);
        Assert.DoesNotContain(rig.Said, message => message is WarningMessage { Alarm: true });

        rig.Feel("B", 9);

        Assert.Equal(2, Assert.Single(rig.Alarms("SITE")).Agreement.Votes);
    }

    [Fact]
    public void A_listener_counts_votes_itself_among_stations_that_do_not_hear_each_other()
    {
        var rig = new NetworkRig(Usual with { Votes = 2 }, ("SITE", 0)) { Unarmed = { "SITE" } };
        Assert.Equal(0, rig.Network.StandingOf(NetworkRig.Id("SITE"), 0).Armed);
        rig.Present("A", -20);
        rig.Present("B", 20);
        Assert.Equal(2, rig.Network.StandingOf(NetworkRig.Id("SITE"), 0).Armed);
        rig.Feel("A", 40);
        Assert.Empty(rig.Said);

        rig.Wait(1);
        rig.Feel("B", 3);

        Assert.Equal([NetworkRig.Id("A"), NetworkRig.Id("B")], Assert.Single(rig.Alarms("SITE")).Agreement.Neighbours);
    }

    [Fact]
    public void A_listener_that_has_just_reconnected_does_not_take_the_first_neighbour_for_the_only_one()
    {
        var rig = new NetworkRig(Usual with { Votes = 2 }, ("SITE", 0)) { Unarmed = { "SITE" } };
        rig.Network.LoseRemotes(rig.NowS);
        rig.Present("A", -20);
        rig.Feel("A", 40);
        rig.Sustain("A", 40, 4);

        Assert.Empty(rig.Said);
        Assert.False(rig.Network.StandingOf(NetworkRig.Id("SITE"), rig.NowS).CanBeWarned);

        rig.Sustain("A", 40, 1);

        Assert.Single(rig.Alarms("SITE"));
        Assert.True(rig.Network.StandingOf(NetworkRig.Id("SITE"), rig.NowS).CanBeWarned);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_warning_is_as_old_as_the_neighbour_s_motion(bool isRemote)
    {
        var rig = new NetworkRig(Usual, isRemote ? [("B", 5)] : [("A", 0), ("B", 5)]) { DelayS = 9 };
        rig.Present("A", 0);
        rig.Feel("A", 40);

        WarningMessage alarm = Assert.Single(rig.Alarms("B"));
        Assert.Equal(9, alarm.Header.DataTime.SecondsSince(alarm.MotionTime), 0.001);
    }

    [Fact]
    public void Neither_a_backlog_nor_a_simulation_warns_a_live_station()
    {
        var rig = new NetworkRig(Usual, ("A", 0), ("OLD", 5), ("SIM", 5)) { Backlogged = { "OLD" }, Simulated = { "SIM" } };
        rig.Feel("OLD", 90);
        rig.Feel("SIM", 90);

        Assert.Empty(rig.Warnings("A"));
    }

    [Fact]
    public void The_work_for_a_message_grows_with_the_neighbours_and_not_with_the_stations()
    {
        static long Work(int stations, double radiusKm)
        {
            var rig = new NetworkRig(Usual with { RadiusKm = radiusKm, Votes = 2 }, [.. Enumerable.Range(-stations / 2, stations).Select(i => ($"S{i}", (double?)(2 * i)))]);
            rig.Feel("S0", 40);
            rig.Feel("S1", 40);
            return rig.Network.Visits;
        }

        Assert.Equal(Work(50, 11), Work(5000, 11));
        Assert.True(Work(5000, 21) > Work(5000, 11));
    }

    [Fact]
    public void A_repeated_alarm_looks_at_each_neighbour_once()
    {
        var rig = new NetworkRig(Usual with { Votes = 2 }, [.. Enumerable.Range(0, 50).Select(i => ($"S{i}", (double?)(0.1 * i)))]);
        rig.Feel("S0", 40);
        rig.Feel("S1", 40);
        long before = rig.Network.Visits;

        rig.Warn("S0", 41);

        // Once for its votes, and once to pass its word on.
        Assert.Equal(2 * 49, rig.Network.Visits - before);
    }
}
