using System.Text.RegularExpressions;
using Edge.Daemon.Configuration;
using Edge.Daemon.Sources;
using Microsoft.Extensions.DependencyInjection;

namespace Edge.Daemon.Tests.Sources;

public sealed class SourceTablesTests
{
    private const string Text = "type = 'serial'\nport = '/dev/ttyACM0'\nformat = 'text'\nstation = 'XX.A'\n";

    [Fact]
    public void Every_example_in_the_manual_is_valid()
    {
        string page = File.ReadAllText(Path.Combine(SharedData.RepositoryRoot, "docs", "sources.md"));
        string[] examples = [.. page.Split("```").Where(block => block.StartsWith("toml", StringComparison.Ordinal)).Select(block => block[4..])];
        Assert.True(examples.Length >= 6);
        Assert.All(examples, example =>
        {
            SettingsTable root = SettingsFile.Parse(example);
            Assert.NotEmpty(SourceTables.Read(root));
            _ = new StationDirectory(root, root.TableOrEmpty("pipeline"));
            root.RejectUnknownKeys();
        });
    }

    [Fact]
    public void Several_sources_stand_side_by_side_and_shakes_share_a_port()
    {
        using var services = new ServiceCollection().AddSingleton(TimeProvider.System).BuildServiceProvider();
        var sources = StationUnderTest.Read("""
            source = [
              { type = "seedlink", server = "localhost", streams = "CI.*" },
              { type = "accelerometer", chip = "lis3dh", address = 0x19, station = "XX.A" },
              { type = "shake", sender = "127.0.0.1", station = "AM.A" },
              { type = "shake", sender = "127.0.0.2", station = "AM.B" },
            ]
            """);
        Assert.Equal(["seedlink localhost:18000", "lis3dh /dev/i2c-1 0x19", "shake udp 0.0.0.0:8888"], sources.Select(create => create(services).Name));
    }

    [Theory]
    [InlineData("server = 'localhost'", "source.type is required")]
    [InlineData("type = 'seedlnk'", "must be one of: seedlink,")]
    [InlineData("type = 'seedlink'\nserver = 'http://localhost'\nstreams = 'CI.CCC'", "server must be HOST or HOST:PORT")]
    [InlineData("type = 'seedlink'\nserver = 'localhost'\nstream = 'CI.CCC'", "did you mean streams")]
    [InlineData("type = 'seedlink'\nserver = 'localhost'\nstreams = 'CI.CCC.HNZ'", "must be NET.STA or NET.STA.LOC.CHA")]
    [InlineData("type = 'seedlink'\nserver = 'localhost'\nstreams = \"CI.CCC\\nBYE\"", "must be NET.STA or NET.STA.LOC.CHA")]
    [InlineData("type = 'shake'\nstation = 'AM.A'", "sender is required")]
    [InlineData("type = 'shake'\nstation = 'AM.A'\nsender = '0.0.0.0'", "sender must be the Shake's host name")]
    [InlineData("type = 'accelerometer'\nchip = 'adxl355'\nstation = 'XX.A'\nrate_hz = 100", "the adxl355 offers 31.25, 62.5, 125, 250")]
    [InlineData("type = 'accelerometer'\nchip = 'adxl355'\nstation = 'XX.A'\naxes = ['z', 'x', '-x']", "up, north and east, each once")]
    [InlineData("type = 'openeew'\nurl = 'mqtt://localhost'\ntopics = 'traces/#/x'", "not an MQTT topic filter")]
    [InlineData(Text + "rate_hz = 100\ncolumns = ['x', 'y', 'z']", "may hold Z (up), N and E")]
    [InlineData(Text + "columns = ['Z']", "rate_hz is required")]
    [InlineData(Text + "rate_hz = 100\ncolumns = ['Z']\nsensor = 'HD'", "\"HN\" for an accelerometer")]
    public void A_mistake_is_named_with_its_line(string table, string expected)
    {
        var error = Assert.Throws<UsageException>(() => StationUnderTest.Read("[[source]]\n" + table));
        Assert.Matches($@"(?s)^edge.toml, line \d: .*{Regex.Escape(expected)}", error.Message);
    }
}
