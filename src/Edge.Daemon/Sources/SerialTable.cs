using Edge.Acquisition.Formats.Gcf;
using Edge.Acquisition.Sources;
using Edge.Acquisition.Sources.Serial;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Daemon.Configuration;

namespace Edge.Daemon.Sources;

/// <summary>Reads a <c>[[source]]</c> of type <c>serial</c>.</summary>
internal static class SerialTable
{
    public static Func<IServiceProvider, ISource> Read(SettingsTable table)
    {
        var usual = new SerialSettings(table.Path("port") ?? throw table.Missing("port"), table.Integer("baud", 300, 4_000_000) ?? 115_200);
        var settings = usual with { Timeout = table.Seconds("timeout_s", 1, 3600) ?? usual.Timeout };
        ISerialProtocol protocol = table.Choice("format", "gcf", "miniseed", "text") switch
        {
            "gcf" => Gcf(table),
            "miniseed" => new MiniSeedProtocol(),
            "text" => Text(table),
            _ => throw table.Missing("format"),
        };
        return services => new SerialSource(settings, protocol, services.Time());
    }

    private static GcfProtocol Gcf(SettingsTable table) => new(new GcfDecoder(table.Station(), Sensor(table) ?? "HH", table.Text("tap") switch
    {
        null => null,
        [var tap] when char.IsAsciiLetterOrDigit(tap) => char.ToUpperInvariant(tap),
        _ => throw table.Error("tap", "must be the last character of the stream IDs, such as \"4\" for 6018Z4"),
    }));

    private static TextProtocol Text(SettingsTable table)
    {
        StationId station = table.RequiredStation();
        string sensor = Sensor(table) ?? "HN";
        List<TextColumn> columns = [];
        foreach ((int index, string name) in table.Texts("columns").Select(name => name.Trim().ToUpperInvariant()).Index().Where(column => column.Item != ""))
        {
            var channel = new ChannelId(station, sensor + name[^1]);
            if (name is not ("Z" or "N" or "E" or "-Z" or "-N" or "-E") || columns.Exists(column => column.Channel == channel))
                throw table.Error("columns", $"holds \"{name}\" but may hold Z (up), N and E once each, with a minus sign if reversed, and \"\" for a column to skip");

            columns.Add(new TextColumn(index, channel, name[0] == '-' ? -1 : 1));
        }

        if (columns.Count == 0)
            throw table.Has("columns") ? table.Error("columns", "must hold at least one of Z, N and E") : table.Missing("columns");

        double rateHz = table.Number("rate_hz", TimelineSettings.MinRateHz, TimelineSettings.MaxRateHz) ?? throw table.Missing("rate_hz");
        return new TextProtocol(columns, rateHz, table.Number("sensitivity") switch
        {
            null => null,
            0 => throw table.Error("sensitivity", "must be the number printed for 1 m/s² or 1 m/s, and not zero"),
            double counts => new Gain(counts, columns[0].Channel.Motion!.Value),
        });
    }

    private static string? Sensor(SettingsTable table) => table.Text("sensor")?.ToUpperInvariant() switch
    {
        null => null,
        [>= 'A' and <= 'Z', _] code when new ChannelId(default, code + "Z").Motion is not null => code,
        _ => throw table.Error("sensor", "must be SEED band and instrument codes: \"HN\" for an accelerometer, \"HH\" or \"EH\" for a seismometer"),
    };
}
