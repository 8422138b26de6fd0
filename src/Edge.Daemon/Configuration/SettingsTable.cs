using System.Text.Json;

namespace Edge.Daemon.Configuration;

/// <summary>
/// One table of the configuration. A getter returns null (or an empty list) for an absent key and throws
/// <see cref="UsageException"/> for a wrong value. Asking for a key is what makes it valid, so ask for every key that
/// applies before <see cref="RejectUnknownKeys"/> runs.
/// </summary>
internal sealed class SettingsTable(string file, string name, int line)
{
    private readonly OrderedDictionary<string, (object Value, int Line)> entries = [];
    private readonly HashSet<string> known = [];

    /// <summary>The keys that are present, for a table whose keys the user chooses.</summary>
    public IEnumerable<string> Keys => entries.Keys;

    private string Folder => System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(file))!;

    public bool Has(string key) => Find(key) is not null;

    public bool IsTable(string key) => Find(key) is SettingsTable;

    public string? Text(string key) => Find(key) is { } value ? AsText(key, value) : null;

    public string RequiredText(string key) => Text(key) ?? throw Missing(key);

    /// <summary>A list of texts; a single text counts as a list of one.</summary>
    public IReadOnlyList<string> Texts(string key) => [.. Items(key).Select(item => AsText(key, item))];

    public double? Number(string key, double min = double.MinValue, double max = double.MaxValue) =>
        Find(key) is { } value ? AsNumber(key, value, min, max) : null;

    public IReadOnlyList<double> Numbers(string key, double min = double.MinValue, double max = double.MaxValue) =>
        [.. Items(key).Select(item => AsNumber(key, item, min, max))];

    public int? Integer(string key, int min = int.MinValue, int max = int.MaxValue) => Number(key, min, max) switch
    {
        null => null,
        double number when double.IsInteger(number) => (int)number,
        _ => throw Error(key, "must be a whole number"),
    };

    public bool? Flag(string key) => Find(key) switch
    {
        null => null,
        bool flag => flag,
        _ => throw Error(key, "must be true or false, without quotes"),
    };

    /// <summary>One of the given words, in any letter case; it is returned as spelt in <paramref name="choices"/>.</summary>
    public string? Choice(string key, params string[] choices) => Text(key) is not { } text ? null
        : choices.FirstOrDefault(choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase))
            ?? throw Error(key, $"is \"{text}\" but must be one of: {string.Join(", ", choices)}");

    /// <summary>A member of an enumeration, written in snake case.</summary>
    public T? Choice<T>(string key)
        where T : struct, Enum
    {
        string[] words = Array.ConvertAll(Enum.GetNames<T>(), JsonNamingPolicy.SnakeCaseLower.ConvertName);
        return Choice(key, words) is { } word ? Enum.GetValues<T>()[Array.IndexOf(words, word)] : null;
    }

    /// <summary>A full path; a relative one starts from the configuration file's folder.</summary>
    public string? Path(string key) => Text(key) is { } text ? AsPath(key, text) : null;

    public IReadOnlyList<string> Paths(string key) => [.. Texts(key).Select(text => AsPath(key, text))];

    /// <summary>The content of the file that the key names, less its final line break: a password, for one.</summary>
    public string? FileText(string key)
    {
        string? path = Path(key);
        try
        {
            return path is null ? null : SettingsFile.ReadText(path).TrimEnd('\r', '\n');
        }
        catch (UsageException e)
        {
            throw Error(key, $"cannot be read: {e.Message}");
        }
    }

    public SettingsTable? Table(string key) => Find(key) switch
    {
        null => null,
        SettingsTable table => table,
        _ => throw Error(key, $"must be one table, headed [{Qualified(key)}]"),
    };

    /// <summary>The table, or an empty one if it is absent, for settings that all have defaults.</summary>
    public SettingsTable TableOrEmpty(string key) => Table(key) ?? CreateChild(key, line);

    /// <summary>The tables headed <c>[[key]]</c>; a single <c>[key]</c> counts as a list of one.</summary>
    public IReadOnlyList<SettingsTable> Tables(string key) =>
        [.. Items(key).Select(item => item as SettingsTable ?? throw Error(key, $"must be tables, each headed [[{Qualified(key)}]]"))];

    /// <param name="problem">Follows the key's name: "must be …".</param>
    public UsageException Error(string key, string problem) =>
        new($"{Place(entries.TryGetValue(key, out var entry) ? entry.Line : line)}: {Qualified(key)} {problem}");

    /// <summary>The error for a required key, which blames a misspelling of it where there is one.</summary>
    public UsageException Missing(string key) =>
        entries.Keys.FirstOrDefault(other => !known.Contains(other) && Spelling.IsNear(other, key)) is { } misspelt
            ? Error(misspelt, $"is not a known key; did you mean {key}?")
            : Error(key, "is required");

    /// <summary>Throws for the first key, here or in a table below, that nothing has asked for.</summary>
    public void RejectUnknownKeys()
    {
        foreach (string key in entries.Keys)
        {
            if (!known.Contains(key))
            {
                throw Error(key, "is not a known key" + Spelling.Nearest(key, known) switch
                {
                    null => "",
                    string nearest when Spelling.IsNear(key, nearest) => $"; did you mean {nearest}?",
                    string nearest => $"; the nearest is {nearest} (valid here: {string.Join(", ", known.Order(StringComparer.Ordinal))})",
                });
            }

            foreach (SettingsTable table in Items(key).OfType<SettingsTable>())
            {
                table.RejectUnknownKeys();
            }
        }
    }

    internal void Set(string key, object value, int keyLine) => entries[key] = (value, keyLine);

    internal SettingsTable CreateChild(string key, int keyLine) => new(file, Qualified(key), keyLine);

    /// <summary>Finds or makes the table that a header or a dotted key leads to.</summary>
    internal SettingsTable Open(string key, int keyLine, bool appendToList)
    {
        entries.TryAdd(key, (appendToList ? new List<object>() : CreateChild(key, keyLine), keyLine));
        if (appendToList && entries[key].Value is List<object> tables)
        {
            tables.Add(CreateChild(key, keyLine));
        }

        return entries[key].Value switch
        {
            SettingsTable table when !appendToList => table,
            List<object> and [.., SettingsTable last] => last,
            _ => throw Error(key, $"is defined again on line {keyLine}"),
        };
    }

    private object? Find(string key)
    {
        known.Add(key);
        return entries.TryGetValue(key, out var entry) ? entry.Value : null;
    }

    private List<object> Items(string key) => Find(key) switch
    {
        null => [],
        List<object> items => items,
        object single => [single],
    };

    private string AsText(string key, object value) => value as string ?? throw Error(key, "must be text in quotes");

    private string AsPath(string key, string text) =>
        text.Length == 0 || text.Contains('\0') ? throw Error(key, "must be a path") : System.IO.Path.GetFullPath(text, Folder);

    private double AsNumber(string key, object value, double min, double max)
    {
        if (value is not double number || !double.IsFinite(number))
        {
            throw Error(key, value is string ? "must be a number, without quotes" : "must be a number");
        }

        string range = max is double.MaxValue or int.MaxValue && number < min ? $"at least {min}"
            : min is double.MinValue or int.MinValue && number > max ? $"at most {max}"
            : $"from {min} to {max}";
        return number >= min && number <= max ? number : throw Error(key, $"is {number} but must be {range}");
    }

    private string Qualified(string key) => name.Length == 0 ? key : $"{name}.{key}";

    private string Place(int at) => at == 0 ? file : $"{file}, line {at}";
}
