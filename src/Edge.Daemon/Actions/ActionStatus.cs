using System.Text.Json.Nodes;
using Edge.Daemon.Status;

namespace Edge.Daemon.Actions;

/// <summary>Lists the relays and hooks in the device's status.</summary>
internal sealed class ActionStatus(IEnumerable<Relay> relays, IEnumerable<Hook> hooks) : IStatusContributor
{
    public void Contribute(JsonObject status)
    {
        status["relays"] = new JsonArray([.. relays.Select(relay => relay.Status())]);
        status["hooks"] = new JsonArray([.. hooks.Select(hook => hook.Status())]);
    }
}
