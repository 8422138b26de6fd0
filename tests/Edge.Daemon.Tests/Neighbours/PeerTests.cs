using System.Text;
using System.Text.Json.Nodes;
using Edge.Acquisition.Streams;
using Edge.Daemon.Messages;
using Edge.Daemon.Mqtt;
using Edge.Daemon.Neighbours;
using Edge.Inference.Messages;
using Edge.Inference.Neighbours;

namespace Edge.Daemon.Tests.Neighbours;

/// <summary>What a device believes of the messages that another has written.</summary>
public sealed class PeerTests
{
    private static readonly StationId Id = new("XX", "A");

    /// <summary>The other device's clock at our second zero. Ours is never compared with it.</summary>
    private static readonly Timestamp Zero = Timestamp.Parse("1999-01-01T00:00:00Z");

    private readonly Peer peer = new(Id);

    [Fact]
    public void A_warning_is_heard_as_it_was_said_whatever_the_other_s_clock_shows()
    {
        Presence presence = peer.ReadPresence(PresenceAt(0), 0);
        (StationMessage message, double ageS) = peer.ReadMotion(WarningAt(2), "warning", 2.1).Value;
        var heard = (WarningMessage)message;

        Assert.Equal((true, new Coordinates(24, 121), new StationId("XX", "B")), (presence.Armed, presence.Place, presence.Hears[0]));
        Assert.Equal((false, 12.5, 0.3, true), (heard.Alarm, heard.PredictedPgvCmS, heard.SigmaLog10, heard.Agreement.IsWaiting));
        Assert.Equal(0.1, ageS, 0.001);
    }

    [Fact]
    public void Suspect_shaking_is_heard_with_its_size()
    {
        peer.ReadPresence(PresenceAt(0), 0);
        var shaking = new ShakingMessage(new MessageHeader(Id, "e-1", "e", Zero), 80, 1, 1, 1, 6, 1, 1, 1, 1, 1, Clipped: false, Final: false, Suspect: true);
        byte[] payload = MessageJson.Stamp(MessageJson.Serialize(shaking, DataOrigin.Live), Zero.UtcDateTime, stale: false);

        var heard = (ShakingMessage)peer.ReadMotion(new MqttMessage("edge/XX/A/shaking", payload), "shaking", 0.1).Value.Message;

        Assert.Equal((80, 6, true, false), (heard.PgaGal, heard.PgvCmS, heard.Suspect, heard.Final));
    }

    [Theory]
    [InlineData("origin", "\"replay\"")]
    [InlineData("origin", "\"simulation\"")]
    [InlineData("stale", "true")]
    [InlineData("stale", "null")]
    [InlineData("sent_time", "\"1999-01-01T00:00:10Z\"")]
    [InlineData("motion_time", "\"1999-01-01T00:00:01Z\"")]
    public void What_is_old_or_not_live_is_not_heard(string field, string value)
    {
        peer.ReadPresence(PresenceAt(19), 19);

        Assert.NotNull(peer.ReadMotion(WarningAt(20), "warning", 20));
        Assert.Null(peer.ReadMotion(With(WarningAt(20), field, value), "warning", 20));
    }

    [Fact]
    public void Nothing_is_heard_that_was_retained_or_held_up_or_comes_before_a_presence()
    {
        Assert.Null(peer.ReadMotion(WarningAt(0), "warning", 0));
        peer.ReadPresence(PresenceAt(0), 0);

        Assert.Null(peer.ReadMotion(WarningAt(1) with { Retain = true }, "warning", 1));
        Assert.Null(peer.ReadPresence(PresenceAt(5), 200));
        Assert.Null(peer.ReadMotion(WarningAt(6), "warning", 200));
    }

    [Fact]
    public void A_neighbour_whose_clock_is_set_back_is_heard_again_within_seconds()
    {
        peer.ReadPresence(PresenceAt(3600), 0);

        Presence[] later = [.. Enumerable.Range(1, 3).Select(i => peer.ReadPresence(PresenceAt(2 * i), 2 * i))];

        Assert.Null(later[0]);
        Assert.True(later[^1].Armed);
    }

    [Theory]
    [InlineData("station", "\"XX.OTHER\"")]
    [InlineData("schema", "2")]
    [InlineData("predicted_pgv_cm_s", "-1")]
    [InlineData("predicted_pgv_cm_s", "\"much\"")]
    [InlineData("alarm", "null")]
    [InlineData("basis", "\"rumour\"")]
    [InlineData("data_time", "\"9999-01-01T00:00:00Z\"")]
    [InlineData("event_id", "\"\"")]
    public void A_malformed_warning_is_refused(string field, string value) =>
        Assert.Throws<FormatException>(() => peer.ReadMotion(With(WarningAt(0), field, value), "warning", 0));

    private static MqttMessage PresenceAt(double seconds)
    {
        Timestamp then = Zero.AddSeconds(seconds);
        var presence = new Presence(Id, new Coordinates(24, 121), Armed: true, [new StationId("XX", "B")], 5);
        return new MqttMessage("edge/XX/A/presence", PeerMessage.Serialize(presence, DataOrigin.Live, then, then.UtcDateTime));
    }

    private static MqttMessage WarningAt(double seconds)
    {
        Timestamp then = Zero.AddSeconds(seconds);
        var warning = new WarningMessage(new MessageHeader(Id, "e-1", "e", then), false, WarningBasis.PWave, 12.5, 6, 0.3, 1, 1, 1, null, null) { Agreement = new Agreement(1, 2, []) };
        return new MqttMessage("edge/XX/A/warning", MessageJson.Stamp(MessageJson.Serialize(warning, DataOrigin.Live), then.UtcDateTime, stale: false));
    }

    private static MqttMessage With(MqttMessage message, string field, string value)
    {
        JsonNode json = JsonNode.Parse(message.Payload);
        json[field] = JsonNode.Parse(value);
        return message with { Payload = Encoding.UTF8.GetBytes(json.ToJsonString()) };
    }
}
