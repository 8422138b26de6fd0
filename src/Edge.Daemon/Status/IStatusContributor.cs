using System.Text.Json.Nodes;

namespace Edge.Daemon.Status;

/// <summary>Adds a part of the daemon to the device's status.</summary>
internal interface IStatusContributor
{
    /// <summary>Sets its own fields, named in snake case. Called from any thread, never on the trigger path.</summary>
    void Contribute(JsonObject status);
}
