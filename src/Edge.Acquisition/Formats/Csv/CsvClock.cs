using System.Globalization;
using System.Text.RegularExpressions;
using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Formats.Csv;

/// <summary>Reads a table's times: dates, times of day, Unix times, or seconds from the start.</summary>
/// <param name="start">Where times without a date begin. It also settles whether 01/02 is in January.</param>
internal sealed partial class CsvClock(CsvLayout layout, Timestamp? start)
{
    private const double SecondsPerDay = 86_400;

    private double? firstSeconds;
    private double previousSeconds;
    private double? unitSeconds;
    private bool? dayFirst;

    public static bool LooksLikeTime(string cell) => cell.Length is >= 5 and <= 50 && Stamp().IsMatch(cell);

    public Timestamp? Read(string[] cells)
    {
        string text = cells.ElementAtOrDefault(layout.Time!.Index) ?? "";
        if (layout.Dialect.TryParse(text, out double number))
        {
            return FromNumber(number);
        }

        Match stamp = Stamp().Match(layout.Date is { } date ? $"{cells.ElementAtOrDefault(date.Index)} {text}" : text);
        if (!stamp.Success || !stamp.Groups["clock"].Success)
        {
            return null;
        }

        string clock = stamp.Groups["clock"].Value.Replace(',', '.');
        if (!stamp.Groups["date"].Success)
        {
            return FromTimeOfDay(clock);
        }

        // A leap second is read as the second before it, and then moved on.
        string zone = stamp.Groups["zone"].Value is "UTC" or "GMT" ? "Z" : stamp.Groups["zone"].Value;
        string ordinary = clock.Replace(":59:60", ":59:59", StringComparison.Ordinal);
        return DateTimeOffset.TryParse($"{IsoDate(stamp.Groups["date"].Value)} {ordinary}{zone}", CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time)
            && time.Year is >= 1900 and < 2100 ? Timestamp.From(time).AddSeconds(ordinary == clock ? 0 : 1) : null;
    }

    private Timestamp? FromNumber(double number)
    {
        if (!double.IsFinite(number))
        {
            return null;
        }

        // Without a stated unit, a Unix time shows its own by its size.
        unitSeconds ??= layout.Time!.Unit.ToLowerInvariant() switch
        {
            "ms" or "msec" => 1e-3,
            "us" or "µs" or "μs" => 1e-6,
            "ns" => 1e-9,
            _ => number switch { > 1e17 => 1e-9, > 1e14 => 1e-6, > 1e11 => 1e-3, _ => 1 },
        };
        double seconds = number * unitSeconds.Value;
        return seconds is > 1e8 and < 4e9 ? Timestamp.FromUnixSeconds(seconds) : FromStart(seconds);
    }

    private Timestamp? FromTimeOfDay(string clock)
    {
        // Spreadsheets show a time with fractions as minutes and seconds.
        bool hasHours = clock.Count(c => c == ':') == 2;
        if (!TimeOnly.TryParse(hasHours ? clock : $"0:{clock}", CultureInfo.InvariantCulture, out TimeOnly time))
        {
            return null;
        }

        double cycle = hasHours ? SecondsPerDay : 3600, seconds = time.ToTimeSpan().TotalSeconds;
        previousSeconds = firstSeconds is null ? seconds : seconds + cycle * Math.Round((previousSeconds - seconds) / cycle);
        return FromStart(previousSeconds);
    }

    private Timestamp? FromStart(double seconds)
    {
        if (Math.Abs(seconds) > 1e8)
        {
            return null;
        }

        firstSeconds ??= seconds;
        return start?.AddSeconds(seconds - firstSeconds.Value) ?? default(Timestamp).AddSeconds(seconds);
    }

    private string IsoDate(string date)
    {
        if (date.Split('-', '/', '.') is not [var first, var second, var third] || date.Any(char.IsLetter))
        {
            return date;
        }

        if (first.Length == 4)
        {
            return $"{first}-{second}-{third}";
        }

        (int a, int b) = (int.Parse(first, CultureInfo.InvariantCulture), int.Parse(second, CultureInfo.InvariantCulture));
        dayFirst ??= date.Contains('.') || a > 12 ? true : b > 12 ? false : a == b ? null : start is { } known ? known.UtcDateTime.Month == b
            : throw new InputException($"the date {TextLines.Quote(date)} may have its day or its month first; give the time of the first row with --start");
        string year = third.Length == 2 ? $"20{third}" : third;
        return dayFirst == true ? $"{year}-{b}-{a}" : $"{year}-{a}-{b}";
    }

    [GeneratedRegex(@"^(?<date>[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}|[0-9]{1,2}[- ][A-Za-z]{3,9}[- ][0-9]{2,4}|[A-Za-z]{3,9} [0-9]{1,2},? [0-9]{4})?[T ]?"
        + @"(?<clock>[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?([.,][0-9]{1,9})?( ?[AaPp][Mm])?)? ?(?<zone>(?<=[0-9Mm] ?)(Z|UTC|GMT|[-+][0-9]{2}(:?[0-9]{2})?))?$", RegexOptions.ExplicitCapture)]
    private static partial Regex Stamp();
}
