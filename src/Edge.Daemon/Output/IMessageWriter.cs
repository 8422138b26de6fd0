using Edge.Inference.Messages;

namespace Edge.Daemon.Output;

/// <summary>One of the formats of <c>edge replay</c>.</summary>
internal interface IMessageWriter
{
    void Write(StationMessage message);

    /// <summary>Writes what has been held back, and the end of the document.</summary>
    void Complete();
}
