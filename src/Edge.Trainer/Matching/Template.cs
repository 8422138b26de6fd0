using System.Numerics.Tensors;
using Edge.Acquisition.Streams;
using Edge.Inference.Detection;
using Edge.Trainer.Archive;

namespace Edge.Trainer.Matching;

/// <summary>6 s of one channel of a known earthquake.</summary>
/// <param name="Lag">From the template's first arrival to this window's start, in samples.</param>
/// <param name="Shape">With zero mean and unit norm.</param>
internal sealed record TemplateChannel(StationId Station, BandTrace Trace, Component Component, long Lag, float[] Shape);

/// <summary>A known earthquake as a pattern: P on the verticals and S on the horizontals, where they stand out.</summary>
/// <param name="Index">The sample of its first arrival.</param>
internal sealed record Template(string Name, long Index, IReadOnlyList<TemplateChannel> Channels)
{
    public const int Lead = BandTrace.RateHz, Length = 6 * BandTrace.RateHz;

    private const float LeastEnergySnr = 5;

    public int Stations => Channels.DistinctBy(channel => channel.Station).Count();

    public static Template Cut(string name, IReadOnlyCollection<Reading> readings, IReadOnlyDictionary<StationId, BandTrace> traces)
    {
        long first = BandTrace.IndexAt(readings.Min(reading => reading.Time));
        List<TemplateChannel> channels = [];
        foreach ((StationId station, BandTrace trace) in traces)
        {
            List<Reading> own = [.. CutPlanner.Settle(readings.Where(reading => reading.IsAt(station))).DistinctBy(reading => reading.Phase)];
            foreach (Reading reading in own)
            {
                // The noise of an S window is also taken from before P.
                long start = BandTrace.IndexAt(reading.Time) - Lead, quiet = BandTrace.IndexAt(own[0].Time) - Lead - Length;
                foreach (Component component in reading.Phase == Phase.P ? [Component.Vertical] : (Component[])[Component.North, Component.East])
                {
                    float[] shape = trace.Read(component, start, Length);
                    float noise = TensorPrimitives.SumOfSquares(trace.Read(component, quiet, Length));
                    if (noise > 0 && TensorPrimitives.SumOfSquares(shape) > LeastEnergySnr * noise)
                    {
                        TensorPrimitives.Subtract(shape, TensorPrimitives.Sum(shape) / Length, shape);
                        TensorPrimitives.Divide(shape, TensorPrimitives.Norm(shape), shape);
                        channels.Add(new TemplateChannel(station, trace, component, start - first, shape));
                    }
                }
            }
        }

        return new Template(name, first, channels);
    }
}
