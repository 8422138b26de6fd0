using System.Text;
using Edge.Acquisition.Inventory;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Tests.Recordings;

namespace Edge.Acquisition.Tests.Inventory;

public sealed class StationInventoryTests : IDisposable
{
    private static readonly ChannelId Channel = new(new StationId("XX", "A"), "HNZ");
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_data_centres_inventory_gives_the_published_peak()
    {
        var inventory = StationInventory.Load(SharedData.Files("corpus/ridgecrest", "*.xml"));
        var replayed = Replayed.From([SharedData.Find("corpus/ridgecrest/CI.LRL..HNZ.mseed")]);
        Gain gain = inventory.Find(replayed.Packets[0].Channel, replayed.Packets[0].Start).Value;
        double[] counts = replayed.Samples(Component.Vertical);
        double mean = counts.Average();

        Assert.Equal(MotionKind.Acceleration, gain.Kind);
        Assert.Equal(151, 100 * counts.Max(count => Math.Abs(count - mean)) / gain.CountsPerUnit, 1.0);
    }

    [Fact]
    public void The_epoch_that_covers_the_data_gives_the_gain_with_its_units_and_sign()
    {
        StationInventory inventory = Load(Document(Epoch("2010", "2020", "M/S**2", -90), Epoch("2020", "2022", "nm/s", 90)));

        Assert.Null(inventory.Find(Channel, Timestamp.Parse("2009-06-01")));
        Assert.Equal(new Gain(4, MotionKind.Acceleration), inventory.Find(Channel, Timestamp.Parse("2019-06-01")));
        Assert.Equal(new Gain(-4e9, MotionKind.Velocity), inventory.Find(Channel, Timestamp.Parse("2020-01-01")));
        Assert.Null(inventory.Find(new ChannelId(Channel.Station, "HHZ"), Timestamp.Parse("2019-06-01")));
    }

    [Theory]
    [InlineData("", "not well-formed")]
    [InlineData("<quakeml/>", "not FDSN StationXML")]
    [InlineData("<FDSNStationXML><Network code='XX'/></FDSNStationXML>", "level=response")]
    public void A_useless_file_is_refused_by_name(string text, string cause) =>
        Assert.Matches($"^{folder["inventory.xml"]}: .*{cause}", Assert.Throws<InputException>(() => Load(text)).Message);

    [Fact]
    public void No_mutation_escapes_as_another_exception() =>
        Assert.All(
            Mutations.Of(Encoding.UTF8.GetBytes(Document(Epoch("2010", "2020", "M/S**2", -90)))),
            bytes => Assert.True(Record.Exception(() => Load(Encoding.UTF8.GetString(bytes))) is null or InputException));

    private static string Document(params string[] channels) =>
        $"<FDSNStationXML xmlns='http://www.fdsn.org/xml/station/1'><Network code='XX'><Station code='A'>{string.Concat(channels)}</Station></Network></FDSNStationXML>";

    private static string Epoch(string from, string to, string units, int dip) =>
        $"<Channel code='HNZ' locationCode='  ' startDate='{from}-01-01T00:00:00' endDate='{to}-01-01T00:00:00Z'><Dip>{dip}</Dip><Response><InstrumentSensitivity>"
        + $"<Value>4</Value><InputUnits><Name>{units}</Name></InputUnits></InstrumentSensitivity></Response></Channel>";

    private StationInventory Load(string text)
    {
        File.WriteAllText(folder["inventory.xml"], text);
        return StationInventory.Load([folder["inventory.xml"]]);
    }
}
