using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using Edge.Acquisition.Formats;
using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Inventory;

/// <summary>The channel gains that FDSN StationXML files state, epoch by epoch.</summary>
internal sealed class StationInventory
{
    private readonly Dictionary<ChannelId, List<Epoch>> epochs = [];

    /// <exception cref="InputException">A file is missing, or is not StationXML with sensitivities.</exception>
    public static StationInventory Load(IEnumerable<string> paths)
    {
        var inventory = new StationInventory();
        foreach (string path in paths)
        {
            try
            {
                using FileStream file = File.OpenRead(path);
                inventory.Read(file);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or XmlException or InputException or ArgumentException)
            {
                throw new InputException($"{path}: " + error switch
                {
                    FileNotFoundException or DirectoryNotFoundException => "no such file",
                    XmlException => $"not well-formed StationXML: {error.Message.ReplaceLineEndings(" ")}",
                    _ => error.Message,
                }, error);
            }
        }

        return inventory;
    }

    /// <summary>A <see cref="GainLookup"/>. Of epochs that overlap, the one that began last holds.</summary>
    public Gain? Find(ChannelId channel, Timestamp time)
    {
        Epoch? found = null;
        if (epochs.TryGetValue(channel, out List<Epoch>? candidates))
        {
            foreach (Epoch epoch in candidates)
            {
                if (epoch.From <= time.UtcDateTime && time.UtcDateTime < epoch.To && (found is null || epoch.From >= found.From))
                {
                    found = epoch;
                }
            }
        }

        return found?.Gain;
    }

    /// <summary>Holds one channel at a time: a network's inventory runs to hundreds of megabytes.</summary>
    private void Read(Stream stream)
    {
        // Read as text, because editors change a file's encoding and leave its declaration. All that matters here is ASCII.
        using var text = new StreamReader(stream);
        while (text.Peek() is ' ' or '\t' or '\r' or '\n')
        {
            text.Read();
        }

        using var xml = XmlReader.Create(text, new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore, IgnoreWhitespace = true });
        if (xml.MoveToContent() != XmlNodeType.Element || xml.LocalName != "FDSNStationXML")
        {
            throw new InputException($"not FDSN StationXML: it begins with {TextLines.Quote(xml.LocalName)}");
        }

        string network = "", station = "";
        int gains = 0;
        while (xml.Read())
        {
            switch (xml.NodeType == XmlNodeType.Element ? xml.LocalName : null)
            {
                case "Network":
                    network = xml.GetAttribute("code")?.Trim() ?? "";
                    break;
                case "Station":
                    station = xml.GetAttribute("code")?.Trim() ?? "";
                    break;
                case "Channel":
                    using (XmlReader channel = xml.ReadSubtree())
                    {
                        gains += Add(network, station, XElement.Load(channel)) ? 1 : 0;
                    }

                    break;
            }
        }

        if (gains == 0)
        {
            throw new InputException("it gives no channel's sensitivity to acceleration or velocity; request it with level=channel or level=response");
        }
    }

    private bool Add(string network, string station, XElement channel)
    {
        XNamespace ns = channel.Name.Namespace;
        string location = channel.Attribute("locationCode")?.Value.Trim() ?? "";
        var id = new ChannelId(new StationId(network, station, location == "--" ? "" : location), channel.Attribute("code")?.Value.Trim() ?? "");
        XElement? sensitivity = channel.Element(ns + "Response")?.Element(ns + "InstrumentSensitivity");
        if (MotionUnits.Parse(sensitivity?.Element(ns + "InputUnits")?.Element(ns + "Name")?.Value.Trim() ?? "") is not { } unit
            || Number(id, sensitivity!.Element(ns + "Value")) is not ({ } value and not 0))
        {
            return false;
        }

        // Dip is measured downwards, so an upright vertical has -90.
        bool reversed = id.Component == Component.Vertical && Number(id, channel.Element(ns + "Dip")) > 0;
        epochs.TryAdd(id, []);
        epochs[id].Add(new Epoch(
            Date(id, channel.Attribute("startDate")) ?? DateTime.MinValue,
            Date(id, channel.Attribute("endDate")) ?? DateTime.MaxValue,
            unit with { CountsPerUnit = unit.CountsPerUnit * (reversed ? -value : value) }));
        return true;
    }

    private static double? Number(ChannelId id, XElement? element) => string.IsNullOrWhiteSpace(element?.Value) ? null
        : double.TryParse(element.Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value
        : throw new InputException($"{id}: {element.Name.LocalName} {TextLines.Quote(element.Value)} is not a number");

    private static DateTime? Date(ChannelId id, XAttribute? attribute) => string.IsNullOrWhiteSpace(attribute?.Value) ? null
        : attribute.Value.Trim() is [_, _, _, _, '-', ..] text
            && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset date) ? date.UtcDateTime
        : throw new InputException($"{id}: {attribute.Name.LocalName} {TextLines.Quote(attribute.Value)} is not an ISO 8601 date");

    private sealed record Epoch(DateTime From, DateTime To, Gain Gain);
}
