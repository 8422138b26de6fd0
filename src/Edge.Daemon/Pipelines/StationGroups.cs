namespace Edge.Daemon.Pipelines;

/// <summary>
/// A batch's packets, sorted by station and otherwise in their order. Fetching a station's state from memory costs more than
/// its packet does, so a gateway that falls behind, and takes several at one visit, gets faster and catches up.
/// </summary>
internal sealed class StationGroups
{
    /// <summary>Ends a station's packets.</summary>
    public const int None = -1;

    private readonly List<Group> groups = [];
    private readonly List<int> following = [];

    /// <summary>The stations, in the order of their first packets.</summary>
    public int Count => groups.Count;

    /// <summary>The index in the batch of a station's first packet.</summary>
    public int FirstOf(int group) => groups[group].First;

    public int After(int packet) => following[packet];

    /// <summary>Takes the batch's next packet.</summary>
    /// <param name="station">Null for one that has been dealt with.</param>
    public void Add(StationTraffic? station)
    {
        int packet = following.Count;
        following.Add(None);
        if (station is null)
        {
            return;
        }

        if (station.Group < groups.Count && groups[station.Group] is var group && group.Station == station)
        {
            following[group.Last] = packet;
            groups[station.Group] = group with { Last = packet };
        }
        else
        {
            station.Group = groups.Count;
            groups.Add(new Group(station, packet, packet));
        }
    }

    public void Clear()
    {
        groups.Clear();
        following.Clear();
    }

    private readonly record struct Group(StationTraffic Station, int First, int Last);
}
