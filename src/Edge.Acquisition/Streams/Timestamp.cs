using System.Globalization;

namespace Edge.Acquisition.Streams;

/// <summary>An instant of data time: nanoseconds since 1970-01-01 UTC, leap seconds not counted.</summary>
internal readonly record struct Timestamp(long UnixNanoseconds) : IComparable<Timestamp>
{
    public const long NanosecondsPerSecond = 1_000_000_000;

    public DateTime UtcDateTime => DateTime.UnixEpoch.AddTicks(UnixNanoseconds / 100);

    public double UnixSeconds => UnixNanoseconds / 1e9;

    /// <exception cref="OverflowException">The time is outside the years 1678 to 2261.</exception>
    public static Timestamp From(DateTimeOffset time) => new(checked((time - DateTimeOffset.UnixEpoch).Ticks * 100));

    /// <summary>Rounds to the microsecond, which is all that a double holds of a present-day Unix time.</summary>
    public static Timestamp FromUnixSeconds(double seconds) => new((long)Math.Round(seconds * 1e6) * 1000);

    /// <summary>Reads ISO 8601; a time without a zone is UTC.</summary>
    public static Timestamp Parse(string text) =>
        From(DateTimeOffset.Parse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal));

    public static Timestamp Max(Timestamp a, Timestamp b) => a > b ? a : b;

    public Timestamp AddSeconds(double seconds) => new(UnixNanoseconds + (long)Math.Round(seconds * 1e9));

    public double SecondsSince(Timestamp earlier) => (UnixNanoseconds - earlier.UnixNanoseconds) / 1e9;

    public int CompareTo(Timestamp other) => UnixNanoseconds.CompareTo(other.UnixNanoseconds);

    /// <summary>ISO 8601 UTC, to the microsecond.</summary>
    public override string ToString() =>
        UtcDateTime.AddTicks(5).ToString("yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'", CultureInfo.InvariantCulture);

    public static bool operator <(Timestamp a, Timestamp b) => a.UnixNanoseconds < b.UnixNanoseconds;

    public static bool operator >(Timestamp a, Timestamp b) => a.UnixNanoseconds > b.UnixNanoseconds;

    public static bool operator <=(Timestamp a, Timestamp b) => a.UnixNanoseconds <= b.UnixNanoseconds;

    public static bool operator >=(Timestamp a, Timestamp b) => a.UnixNanoseconds >= b.UnixNanoseconds;
}
