using Edge.Acquisition;
using Edge.Acquisition.Timeline;
using Edge.Inference.Bundles;
using Edge.Inference.Detection;
using Edge.Inference.Runtime;
using Microsoft.ML.OnnxRuntime;

namespace Edge.Inference.Streaming;

/// <summary>Runs a streaming bundle. Sensors that have a frame at the same moment share an inference call.</summary>
internal sealed class StreamEngine : IDetectorEngine
{
    private readonly StreamSpec spec;
    private readonly StreamGraph graph;
    private readonly float threshold;

    /// <exception cref="InputException">The graph does not load, or is not what the manifest says.</exception>
    public StreamEngine(ModelBundle bundle, RuntimeOptions options)
    {
        Model = bundle.Manifest.Label;
        spec = bundle.Manifest.Stream ?? throw new InputException($"{Model}: not a streaming model.");
        threshold = bundle.Manifest.Threshold;
        OnnxModel model = OnnxSessions.Open(bundle, options);
        try
        {
            graph = new StreamGraph(model, spec, options.MaxBatch);
        }
        catch (OnnxRuntimeException error)
        {
            throw new InputException($"{Model}: the graph's tensors do not have the manifest's names and shapes: {OnnxSessions.OneLine(error)}.", error);
        }

        options.Accelerator?.Adopt(bundle, graph.Runner);
    }

    public string Model { get; }

    public string Provider => graph.Runner.Model.Provider;

    public Detector CreateDetector(SampleRing ring, long start) => new StreamDetector(ring, start, spec, graph.Layout, threshold);

    public void Step(ReadOnlySpan<Detector> detectors)
    {
        while (!detectors.IsEmpty)
        {
            int rows = Math.Min(detectors.Length, graph.MaxBatch);
            for (int row = 0; row < rows; row++)
            {
                ((StreamDetector)detectors[row]).Ask(graph, row);
            }

            graph.Run(rows);
            for (int row = 0; row < rows; row++)
            {
                ((StreamDetector)detectors[row]).Hear(graph, row);
            }

            detectors = detectors[rows..];
        }
    }

    public void Dispose() => graph.Dispose();
}
