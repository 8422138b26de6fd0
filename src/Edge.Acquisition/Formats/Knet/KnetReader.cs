using System.Globalization;
using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Formats.Knet;

/// <summary>The ASCII format of NIED's K-NET and KiK-net: labelled header lines down to "Memo.", then counts.</summary>
internal static class KnetReader
{
    private const int LabelWidth = 18;
    private const int MaxHeaderLines = 40;
    private const int ChunkSamples = 4000;

    /// <summary>Times are Japanese, and the recorder stamps the trigger, which is 15 s into the record.</summary>
    private static readonly TimeSpan StampAheadOfStart = TimeSpan.FromHours(9) + TimeSpan.FromSeconds(15);

    public static bool Recognises(string text) => text.StartsWith("Origin Time", StringComparison.Ordinal);

    public static void Read(TextLines lines, IPacketSink sink, Action<string> warn)
    {
        Dictionary<string, string> header = ReadHeader(lines);
        T Field<T>(string label, Func<string, T?> parse) where T : struct =>
            parse(header.GetValueOrDefault(label, "")) ?? throw new InputException($"its K-NET header has no usable '{label}'");

        Timestamp start = Field("Record Time", ParseStart);
        double rateHz = Field("Sampling Freq(Hz)", text => Positive(text.Replace("Hz", "", StringComparison.OrdinalIgnoreCase)));
        double galPerCount = Field("Scale Factor", text => text.Split("(gal)/") is [var gal, var counts] ? Positive(gal) / Positive(counts) : null);
        (string location, string code) = Field("Dir.", ParseDirection);
        var channel = new ChannelId(new StationId("BO", Codes.Clean(header.GetValueOrDefault("Station Code", "")), location), code);

        List<double> samples = [];
        long done = 0;
        void Send()
        {
            sink.Accept(new Packet(channel, start.AddSeconds(done / rateHz), rateHz, samples.ToArray()) { Gain = new Gain(100 / galPerCount, MotionKind.Acceleration) });
            done += samples.Count;
            samples.Clear();
        }

        while (lines.Next() is { } line)
        {
            foreach (string word in line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
            {
                if (!int.TryParse(word, CultureInfo.InvariantCulture, out int count))
                {
                    Send();
                    throw new InputException($"line {lines.Number}: {TextLines.Quote(word)} is not a count; what precedes it is used");
                }

                samples.Add(count);
            }

            if (samples.Count >= ChunkSamples)
            {
                Send();
            }
        }

        Send();
        if (Positive(header.GetValueOrDefault("Duration Time(s)", "")) is { } seconds && done < Math.Floor(seconds * rateHz))
        {
            warn($"cut short after {done / rateHz:0.##} of its {seconds} s");
        }
    }

    private static Dictionary<string, string> ReadHeader(TextLines lines)
    {
        Dictionary<string, string> header = [];
        while (lines.Number < MaxHeaderLines && lines.Next() is { } line)
        {
            if (line.StartsWith("Memo", StringComparison.Ordinal))
            {
                return header;
            }

            if (line.Length > LabelWidth)
            {
                header[line[..LabelWidth].Trim()] = line[LabelWidth..].Trim();
            }
        }

        throw new InputException("its K-NET header is cut short: there is no 'Memo.' line");
    }

    private static double? Positive(string text) => double.TryParse(text, CultureInfo.InvariantCulture, out double value) && value is > 1e-9 and < 1e12 ? value : null;

    private static Timestamp? ParseStart(string text) =>
        DateTimeOffset.TryParseExact(text, "yyyy/MM/dd HH:mm:ss", CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time)
        && time.Year is > 1900 and < 2100 ? Timestamp.From(time - StampAheadOfStart) : null;

    /// <summary>KiK-net numbers the components of its two sensors, which become locations 01 and 02.</summary>
    private static (string Location, string Code)? ParseDirection(string text) => text switch
    {
        "N-S" => ("", "HNN"),
        "E-W" => ("", "HNE"),
        "U-D" => ("", "HNZ"),
        [>= '1' and <= '6' and var digit] => (digit <= '3' ? "01" : "02", $"HN{"NEZ"[(digit - '1') % 3]}"),
        _ => null,
    };
}
