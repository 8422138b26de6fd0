using Edge.Acquisition;
using Edge.Trainer.DataSets;
using PureHDF;

namespace Edge.Trainer.Tests.DataSets;

public sealed class SeisBenchReaderTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("3", new[] { 3 })]
    [InlineData("-1", new[] { 5 })]
    [InlineData(" :3 ", new[] { 0, 1, 2 })]
    [InlineData("-2:99", new[] { 4, 5 })]
    [InlineData("1::2", new[] { 1, 3, 5 })]
    [InlineData("::-2", new[] { 5, 3, 1 })]
    public void Slices_mean_what_they_mean_in_NumPy(string text, int[] expected)
    {
        NumPySlice slice = NumPySlice.Parse(text, [6])[0];

        Assert.Equal(expected, Enumerable.Range(0, slice.Count).Select(i => slice[i]));
    }

    [Fact]
    public void Buckets_are_cut_and_components_put_in_order()
    {
        // [trace, sample, channel], with each channel a ramp of its own slope.
        var bucket = new float[2, 300, 3];
        for (int i = 0; i < 900; i++)
        {
            bucket[1, i / 3, i % 3] = 7 + i / 3 * (i % 3 + 1);
        }

        Write("trace_name,trace_Pg_arrival_sample,trace_s_arrival_sample\n\"b$1,:200,:3\",50.5,\n", new() { ["b"] = bucket }, "WC", "ENZ", rateHz: 100);

        LabelledRecord record = Assert.Single(SeisBenchReader.Read(folder.Path));
        Assert.Equal((200, 30, 20, 10), (record.Waveform.Length, record.Waveform.Z[10], record.Waveform.N[10], record.Waveform.E[10]));
        Assert.Equal((50.5, null), (record.P, record.S));
    }

    [Fact]
    public void Another_rate_is_resampled_with_its_labels()
    {
        var trace = new double[1, 500];
        trace[0, 200] = 1;
        Write("trace_name,trace_dt_s,trace_p_arrival_sample\none,0.02,200\n", new() { ["one"] = trace }, "CW", "Z", rateHz: 100);

        LabelledRecord record = Assert.Single(SeisBenchReader.Read(folder.Path));
        Assert.Equal((400, 400), (record.P, Array.IndexOf(record.Waveform.Z, record.Waveform.Z.Max())));
        Assert.All(record.Waveform.N, value => Assert.Equal(0, value));
    }

    [Theory]
    [InlineData("name\none\n", "trace_name")]
    [InlineData("trace_name\ntwo\n", "no data/two")]
    [InlineData("trace_name\n\"one$5,:\"\n", "selects nothing")]
    [InlineData("trace_name;trace_p_arrival_sample\none;1,5\n", "decimal point")]
    public void A_wrong_row_is_named(string metadata, string cause)
    {
        Write(metadata, new() { ["one"] = new float[1, 100] }, "CW", "Z", rateHz: 100);

        Assert.Contains(cause, Assert.Throws<InputException>(() => SeisBenchReader.Read(folder.Path)).Message);
    }

    [Fact]
    public void Every_chunk_of_the_corpus_is_read()
    {
        List<LabelledRecord> dev = SeisBenchReader.Read(SharedData.Find("corpus/train"), "dev", every: 10);

        Assert.Contains(dev, record => record.IsNoise);
        Assert.Contains(dev, record => record.IsAccelerometer && record.P is not null);
        Assert.All(dev, record => Assert.Equal(("dev", record.Name.Split(':')[^1]), (record.Split, $"{record.Waveform.Length}")));
    }

    private void Write(string metadata, H5Group data, string dimensions, string components, int rateHz)
    {
        File.WriteAllText(folder["metadata.csv"], metadata);
        new H5File
        {
            ["data"] = data,
            ["data_format"] = new H5Group { ["dimension_order"] = dimensions, ["component_order"] = components.Select(letter => $"{letter}").ToArray(), ["sampling_rate"] = rateHz },
        }.Write(folder["waveforms.hdf5"]);
    }
}
