namespace Edge.Acquisition.Streams;

/// <summary>The axis that a channel records. The first three values index a sensor's components.</summary>
internal enum Component
{
    Vertical,
    North,
    East,

    /// <summary>Not ground motion along a known axis: pressure, mass position, a log.</summary>
    Other,
}

/// <summary>A channel under its SEED code. A source makes one for each channel and reuses it for every packet.</summary>
internal sealed record ChannelId(StationId Station, string Code)
{
    private readonly int hash = HashCode.Combine(Station, Code);

    public StationId Station { get; } = Station;

    public string Code { get; } = Code;

    /// <summary>The band and instrument codes, which one sensor's components share: <c>HN</c> for <c>HNZ</c>.</summary>
    public string Sensor => Code.Length == 0 ? "" : Code[..^1];

    /// <summary>What the instrument code says that the channel measures, if it is ground motion.</summary>
    public MotionKind? Motion => Code.Length != 3 ? null : Code[1] switch
    {
        'N' or 'G' or 'L' => MotionKind.Acceleration,
        'H' or 'P' => MotionKind.Velocity,
        _ => null,
    };

    public Component Component => Code.Length == 0 || (Code.Length == 3 && Motion is null) ? Component.Other : Code[^1] switch
    {
        'Z' or '3' => Component.Vertical,
        'N' or '1' => Component.North,
        'E' or '2' => Component.East,
        _ => Component.Other,
    };

    public override int GetHashCode() => hash;

    public override string ToString() => $"{Station.Network}.{Station.Station}.{Station.Location}.{Code}";
}
