using System.IO.MemoryMappedFiles;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace Edge.Trainer.DataSets;

/// <summary>The HDF5 file of one chunk of a SeisBench data set.</summary>
internal sealed class WaveformStore : IDisposable
{
    private readonly MemoryMappedFile map;
    private readonly MemoryMappedViewAccessor view;
    private readonly NativeFile file;
    private readonly Dictionary<string, IH5Dataset> buckets = [];
    private readonly bool channelsLast;

    public WaveformStore(string path)
    {
        // PureHDF walks the chunk index a few bytes at a time for every trace, which is slow through a stream.
        map = MemoryMappedFile.CreateFromFile(File.OpenRead(path), null, 0, MemoryMappedFileAccess.Read, HandleInheritability.None, leaveOpen: false);
        view = map.CreateViewAccessor(0, 0, MemoryMappedFileAccess.Read);
        file = H5File.Open(view);
        channelsLast = Text("dimension_order") == "WC";
        ComponentOrder = Text("component_order");
        RateHz = Entry("sampling_rate") is { } rate ? Numbers(rate, null)[0] : null;
    }

    public string? ComponentOrder { get; }

    public double? RateHz { get; }

    /// <summary>The channels of a trace, in their stored order.</summary>
    public double[][] Read(string traceName)
    {
        string[] parts = traceName.Split('$', 2);
        if (!buckets.TryGetValue(parts[0], out IH5Dataset? data))
        {
            data = file.LinkExists($"data/{parts[0]}") ? file.Dataset($"data/{parts[0]}") : throw new FormatException($"there is no data/{parts[0]}");
            if (parts.Length == 2)
            {
                buckets[parts[0]] = data;
            }
        }

        NumPySlice[] axes = NumPySlice.Parse(parts.ElementAtOrDefault(1) ?? "", [.. data.Space.Dimensions.Select(length => checked((int)length))]);
        double[] box = Numbers(data, new HyperslabSelection(axes.Length, [.. axes.Select(axis => (ulong)axis.Lowest)], [.. axes.Select(axis => (ulong)axis.Extent)]));

        // A dropped axis has an extent of one, so the box is laid out as if it had only the others.
        NumPySlice[] kept = [.. axes.Where(axis => !axis.Dropped)];
        (NumPySlice outer, NumPySlice inner) = kept switch
        {
            [var samples] => (new NumPySlice(0, 1, 1, Dropped: false), samples),
            [var first, var second] => (first, second),
            _ => throw new FormatException($"it has {kept.Length} axes, and a trace has one or two"),
        };
        bool transposed = channelsLast && kept.Length == 2;
        var channels = new double[(transposed ? inner : outer).Count][];
        for (int channel = 0; channel < channels.Length; channel++)
        {
            double[] samples = channels[channel] = new double[(transposed ? outer : inner).Count];
            for (int sample = 0; sample < samples.Length; sample++)
            {
                (int row, int column) = transposed ? (sample, channel) : (channel, sample);
                samples[sample] = box[(outer[row] - outer.Lowest) * inner.Extent + inner[column] - inner.Lowest];
            }
        }

        return channels;
    }

    public void Dispose()
    {
        file.Dispose();
        view.Dispose();
        map.Dispose();
    }

    private static double[] Numbers(IH5Dataset data, Selection? selection)
    {
        ulong[]? length = selection is null ? null : [selection.TotalElementCount];
        T[] As<T>() => data.Read<T[]>(selection, memoryDims: length);
        return (data.Type.Class, data.Type.Size) switch
        {
            (H5DataTypeClass.FloatingPoint, 4) => Array.ConvertAll(As<float>(), value => (double)value),
            (H5DataTypeClass.FloatingPoint, 8) => As<double>(),
            (H5DataTypeClass.FixedPoint, 2) => Array.ConvertAll(As<short>(), value => (double)value),
            (H5DataTypeClass.FixedPoint, 4) => Array.ConvertAll(As<int>(), value => (double)value),
            (H5DataTypeClass.FixedPoint, 8) => Array.ConvertAll(As<long>(), value => (double)value),
            var (kind, size) => throw new FormatException($"{data.Name} holds {size}-byte {kind} values, which are not samples"),
        };
    }

    private IH5Dataset? Entry(string name) => file.LinkExists($"data_format/{name}") ? file.Dataset($"data_format/{name}") : null;

    // An order is stored either as one string or as an array of letters.
    private string? Text(string name) => Entry(name) is { } entry ? string.Concat(entry.Read<string[]>()).Replace("\0", "", StringComparison.Ordinal) : null;
}
