using System.Text.Json.Nodes;

namespace Edge.Daemon.Tests.Mqtt;

internal static class ReceivedJson
{
    public static JsonNode Json(this ReceivedMessage message) => JsonNode.Parse(message.Payload);

    /// <summary>The first message on a topic, already here or yet to come, that matches.</summary>
    public static async Task<JsonNode> JsonOnAsync(this MqttSubscriber subscriber, string topic, Func<JsonNode, bool> match = null) =>
        (await subscriber.WaitForAsync(message => message.Topic == topic && message.Payload.Length > 0 && (match?.Invoke(message.Json()) ?? true))).Json();
}
