using System.Diagnostics;
using System.Numerics.Tensors;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Detection;
using Edge.Inference.Messages;
using Edge.Inference.Picking;
using Edge.Inference.Stations;
using Edge.Trainer.DataSets;

namespace Edge.Trainer.Evaluation;

/// <summary>A record and all that the pipeline said of it.</summary>
internal sealed record Replayed(LabelledRecord Record, IReadOnlyList<StationMessage> Messages)
{
    /// <summary>Every record is played as if it began at this time.</summary>
    public static Timestamp Start { get; } = Timestamp.Parse("2020-01-01T00:00:00Z");

    /// <summary>The seconds from an index into the record to a time in a message.</summary>
    public static double Since(double index, Timestamp time) => time.SecondsSince(Start) - index / SampleRing.RateHz;
}

/// <summary>Plays records through the daemon's pipeline in packets of 0.1 s, each as a station that has just started.</summary>
internal sealed class RecordReplay : IMessageSink, IDisposable
{
    private static readonly StationId Station = new("XX", "EVAL");
    private static readonly ChannelId[] Channels = [.. "ZNE".Select(letter => new ChannelId(Station, $"HH{letter}"))];

    private readonly Pipeline pipeline;
    private List<StationMessage> messages = [];

    /// <summary>Takes over <paramref name="engine"/>.</summary>
    public RecordReplay(IDetectorEngine engine, float? threshold = null, ISecondLook? secondLook = null)
    {
        var settings = new StationSettings { Threshold = threshold };
        pipeline = new Pipeline(engine, this, new PipelineOptions { SecondLook = secondLook, StationSettings = _ => settings });
    }

    public string Model => pipeline.Engine.Model;

    public Replayed Play(LabelledRecord record)
    {
        messages = [];
        Waveform wave = record.Waveform;
        int[] live = [.. Enumerable.Range(0, 3).Where(component => wave[component].AsSpan().ContainsAnyExcept(0))];
        Array.ForEach(live, component => pipeline.Expect(Channels[component]));
        Span<double> samples = stackalloc double[SampleRing.FrameLength];
        for (int at = 0; at + samples.Length <= wave.Length; at += samples.Length)
        {
            foreach (int component in live)
            {
                TensorPrimitives.ConvertChecked<float, double>(wave[component].AsSpan(at, samples.Length), samples);
                pipeline.Accept(new Packet(Channels[component], Replayed.Start.AddSeconds((double)at / SampleRing.RateHz), SampleRing.RateHz, samples));
            }

            pipeline.Process();
        }

        pipeline.Complete();
        return new Replayed(record, messages);
    }

    /// <summary>What 0.1 s of one station costs: the best of a few passes, since the first compiles and any may be interrupted.</summary>
    public double MicrosecondsPerPacket(IReadOnlyList<LabelledRecord> records) => Enumerable.Range(0, 4).Min(_ =>
    {
        (long frames, long began) = (pipeline.Frames, Stopwatch.GetTimestamp());
        records.ToList().ForEach(record => Play(record));
        return Stopwatch.GetElapsedTime(began).TotalMicroseconds / Math.Max(1, pipeline.Frames - frames);
    });

    public void Dispose() => pipeline.Dispose();

    void IMessageSink.Publish(StationMessage message) => messages.Add(message);

    // A data set has no gains, so each record would be told that it cannot warn.
    void IMessageSink.Notice(StationId station, string text)
    {
    }
}
