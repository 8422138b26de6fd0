using System.Globalization;
using System.Text.RegularExpressions;
using Edge.Acquisition;
using Edge.Acquisition.Formats;
using Edge.Acquisition.Streams;
using Edge.Inference.Detection;

namespace Edge.Trainer.Archive;

/// <summary>Makes a reading of named fields, which may be a row of CSV, one of the daemon's messages or a QuakeML pick.</summary>
internal static partial class PickFields
{
    private static readonly Dictionary<string, string> Aliases = new()
    {
        ["sta"] = "station",
        ["station_code"] = "station",
        ["station_id"] = "station",
        ["net"] = "network",
        ["network_code"] = "network",
        ["loc"] = "location",
        ["cha"] = "channel",
        ["phase_type"] = "phase",
        ["phase_hint"] = "phase",
        ["pick_time"] = "time",
        ["phase_time"] = "time",
        ["arrival_time"] = "time",
        ["time_utc"] = "time",
        ["event_id"] = "event",
        ["source_id"] = "event",
        ["first_motion"] = "polarity",
        ["mag"] = "magnitude",
    };

    /// <summary>The name that a column or a key is known by here.</summary>
    public static string NameOf(string heading)
    {
        string name = string.Join('_', Words().Matches(heading).Select(word => word.Value.ToLowerInvariant()));
        return Aliases.GetValueOrDefault(name, name);
    }

    /// <param name="field">Null for a field that is absent or empty.</param>
    /// <returns>Null for what is no first P or S.</returns>
    /// <exception cref="InputException">A field cannot be read.</exception>
    public static Reading? Read(Func<string, string?> field)
    {
        // The daemon's own output has a row for every message, and a trigger is always followed by its pick.
        bool own = field("type") is not null && field("schema") is not null;
        if (own && field("type") is not ("pick" or "arrival"))
        {
            return null;
        }

        string phaseName = field("phase") ?? (!own ? throw new InputException("it has no phase: give P, S or noise") : field("type") == "pick" ? "P" : "S");
        bool noise = phaseName.Equals("noise", StringComparison.OrdinalIgnoreCase);
        if ((noise ? Phase.P : Reading.PhaseOf(phaseName)) is not { } phase)
        {
            return null;
        }

        string[] codes = (field("station") ?? throw new InputException("it has no station")).Split('.');
        string? status = field("status")?.ToLowerInvariant();
        StationId station = codes.Length == 1 ? new StationId(field("network") ?? "", codes[0], field("location") ?? "")
            : new StationId(codes[0], codes[1], codes.ElementAtOrDefault(2) ?? field("location") ?? "");
        return new Reading(station, phase, Time(field("time") ?? throw new InputException("it has no time")))
        {
            Channel = field("channel") ?? codes.ElementAtOrDefault(3),
            EventId = own ? null : field("event"),
            Polarity = Reading.PolarityOf(field("polarity")) ?? throw new InputException($"{TextLines.Quote(field("polarity")!)} is no polarity: give up, down or nothing"),
            IsFalse = noise || status == "rejected",
            IsAutomatic = own || status == "automatic" || field("mode") == "automatic",
            Magnitude = Number(field("magnitude")),
            DistanceKm = Number(field("distance_km")),
        };
    }

    public static double? Number(string? text) => text is null ? null
        : double.TryParse(text.Replace(',', '.').Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value
        : throw new InputException($"{TextLines.Quote(text)} is not a number");

    // Only forms that can be read one way, and that have seconds: a spreadsheet that drops them has destroyed the pick.
    private static Timestamp Time(string text)
    {
        string plain = text.Replace(',', '.').Replace(" UTC", "Z", StringComparison.Ordinal);
        if (UnixSeconds().IsMatch(plain))
        {
            return Timestamp.FromUnixSeconds(double.Parse(plain, CultureInfo.InvariantCulture));
        }

        return YearFirst().IsMatch(plain) && DateTimeOffset.TryParse(plain, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time) && time.Year is >= 1900 and < 2200
            ? Timestamp.From(time)
            : throw new InputException($"the time {TextLines.Quote(text)} cannot be read: write it as 2024-02-29T12:00:01.25Z, or as Unix seconds");
    }

    [GeneratedRegex(@"[A-Z]+(?![a-z])|[A-Z]?[a-z0-9]+")]
    private static partial Regex Words();

    [GeneratedRegex(@"^[1-4]?[0-9]{9}(\.[0-9]{1,9})?$")]
    private static partial Regex UnixSeconds();

    [GeneratedRegex(@"^[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}[T ]+[0-9]{1,2}:[0-9]{2}:[0-9]{2}")]
    private static partial Regex YearFirst();
}
