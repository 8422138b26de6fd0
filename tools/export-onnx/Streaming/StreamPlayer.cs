using Edge.Acquisition.Timeline;
using Edge.Inference.Runtime;
using Edge.Inference.Streaming;
using Edge.Trainer.Streaming;

namespace Edge.Export.Streaming;

/// <summary>Plays whole waveforms through a streaming graph frame by frame, with the daemon's front end and state.</summary>
internal sealed class StreamPlayer(byte[] model, StreamSpec spec) : IDisposable
{
    private readonly StreamGraph graph = new(new OnnxModel(OnnxSessions.OpenOnCpu(model), Precision.Float, "cpu"), spec, maxBatch: 32);
    private readonly DelayLayout layout = new(spec.Delays);

    /// <summary>Hears each frame's inputs and answer.</summary>
    public delegate void Listener(ReadOnlySpan<float> features, ReadOnlySpan<float> past, ReadOnlySpan<float> classes);

    /// <returns>For each waveform, the class probabilities of its frames.</returns>
    public List<float[]> Play(IEnumerable<Waveform> waves, Listener? listener = null) =>
        [.. waves.Select(StreamBatch.Features).Chunk(graph.MaxBatch).SelectMany(batch => Play(batch, listener))];

    public void Dispose() => graph.Dispose();

    private float[][] Play(float[][] features, Listener? listener)
    {
        int[] frames = Array.ConvertAll(features, record => record.Length / FrontEnd.FrameWidth);
        float[][] answers = Array.ConvertAll(frames, count => new float[count * spec.Classes]);
        DelayMemory[] memories = Array.ConvertAll(frames, _ => new DelayMemory(layout));
        for (int frame = 0; frame < frames.Max(); frame++)
        {
            int[] playing = [.. Enumerable.Range(0, frames.Length).Where(record => frame < frames[record])];
            foreach ((int row, int record) in playing.Index())
            {
                features[record].AsSpan(frame * FrontEnd.FrameWidth, FrontEnd.FrameWidth).CopyTo(graph.Features(row));
                memories[record].Recall(graph.Past(row));
            }

            graph.Run(playing.Length);
            foreach ((int row, int record) in playing.Index())
            {
                memories[record].Remember(graph.Now(row));
                graph.Classes(row).CopyTo(answers[record].AsSpan(frame * spec.Classes));
                listener?.Invoke(graph.Features(row), graph.Past(row), graph.Classes(row));
            }
        }

        return answers;
    }
}
