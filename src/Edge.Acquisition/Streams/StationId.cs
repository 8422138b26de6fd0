namespace Edge.Acquisition.Streams;

/// <summary>A station as the data name it. The codes are outside text: escape them for topics, paths and pages.</summary>
internal readonly record struct StationId(string Network, string Station, string Location = "")
{
    /// <summary>Reads <c>NET.STA</c> or <c>NET.STA.LOC</c>.</summary>
    public static bool TryParse(string text, out StationId id)
    {
        string[] parts = text.Split('.');
        bool valid = parts.Length is 2 or 3 && parts[1].Length > 0;
        id = valid ? new StationId(parts[0], parts[1], parts.Length == 3 ? parts[2] : "") : default;
        return valid;
    }

    public override string ToString() => Location.Length == 0 ? $"{Network}.{Station}" : $"{Network}.{Station}.{Location}";
}
