using System.Text.RegularExpressions;

namespace Edge.Daemon.Fleet.Orders;

/// <summary>Whom an order is for: <c>all</c>, <c>group/NAME</c> or <c>station/NAME</c>.</summary>
internal readonly partial record struct Target(string Text)
{
    public const string NameRule = "1 to 64 letters, digits, dots, dashes or underscores";

    private const string GroupMark = "group/";
    private const string StationMark = "station/";

    public static Target All { get; } = new("all");

    /// <summary>0 for all, 1 for a group, 2 for a station.</summary>
    public int Narrowness => this == All ? 0 : Text.StartsWith(GroupMark, StringComparison.Ordinal) ? 1 : 2;

    public static Target Group(string name) => new(GroupMark + name);

    public static Target Station(string name) => new(StationMark + name);

    /// <summary>Every target that a station answers to.</summary>
    public static Target[] Of(string station, IEnumerable<string> groups) => [All, .. groups.Distinct().Select(Group), Station(station)];

    /// <summary>Whether a name can stand as one level of a topic, and as a file's name.</summary>
    public static bool IsName(string? name) => name is not null && PlainName().IsMatch(name);

    public override string ToString() => Text;

    [GeneratedRegex(@"\A[A-Za-z0-9_-][A-Za-z0-9._-]{0,63}\z")]
    private static partial Regex PlainName();
}
