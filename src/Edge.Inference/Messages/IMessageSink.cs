using Edge.Acquisition.Streams;

namespace Edge.Inference.Messages;

/// <summary>Hears the pipeline. It is called on the trigger path and by background work, so it must be thread-safe and never wait.</summary>
internal interface IMessageSink
{
    void Publish(StationMessage message);

    /// <summary>Something that the operator should know, such as why a station cannot warn.</summary>
    void Notice(StationId station, string text);
}
