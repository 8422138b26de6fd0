using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Sources.SeedLink;

/// <summary>The last record that a server sent for a station, or for a pattern of stations.</summary>
internal sealed class Bookmark
{
    public ulong? Sequence { get; set; }

    public Timestamp RecordStart { get; set; }
}

/// <summary>One STATION command with its selectors, and where to resume it.</summary>
internal sealed record StationRequest(string Network, string Station, IReadOnlyList<StreamPattern> Patterns)
{
    public Bookmark Bookmark { get; } = new();
}

/// <summary>The streams wanted from one server, and how far each station has come.</summary>
internal sealed class Subscription
{
    public const int MaxChannels = 100_000;

    private readonly OrderedDictionary<(string Network, string Station), StationRequest> named = [];
    private readonly List<StationRequest> wildcards;
    private readonly Dictionary<(string Network, string Station), StationRequest> discovered = [];
    private readonly Dictionary<ChannelId, Route> routes = [];

    public Subscription(IReadOnlyList<StreamPattern> patterns)
    {
        StreamPattern[] wide = [.. patterns.Where(pattern => !pattern.NamesOneStation)];
        wildcards = [.. wide.GroupBy(pattern => (pattern.Network, pattern.Station)).Select(group => Request(group.Key, group))];
        foreach (var group in patterns.Where(pattern => pattern.NamesOneStation).GroupBy(pattern => (pattern.Network, pattern.Station)))
        {
            named[group.Key] = Request(group.Key, group);
        }

        // A server gives a station to the first request that matches it, so that one needs the selectors of the wider ones too.
        StationRequest Request((string Network, string Station) id, IEnumerable<StreamPattern> own) =>
            new(id.Network, id.Station, [.. own.Union(wide.Where(pattern => pattern.MatchesStation(id.Network, id.Station)))]);
    }

    /// <summary>What to ask for, narrowest first.</summary>
    /// <param name="resumesWildcards">
    /// Whether the server takes one sequence number for a pattern of stations. If not, those that it has sent are asked for by name.
    /// </param>
    public IEnumerable<(StationRequest Request, Bookmark? From)> Requests(bool resumesWildcards) =>
        named.Values.Concat(discovered.Values.Where(request => !resumesWildcards && request.Bookmark.Sequence is not null))
            .Select(request => (request, (Bookmark?)request.Bookmark))
            .Concat(wildcards.Select(request => (request, resumesWildcards ? request.Bookmark : null)));

    /// <summary>Makes the next connection start with the newest data.</summary>
    public void ForgetPositions()
    {
        foreach (StationRequest request in named.Values.Concat(discovered.Values).Concat(wildcards))
        {
            request.Bookmark.Sequence = null;
        }
    }

    /// <summary>Notes a record's arrival.</summary>
    /// <returns>Whether its channel is wanted; null if there is no room for another channel.</returns>
    public bool? Advance(ChannelId channel, ulong sequence, Timestamp start)
    {
        if (!routes.TryGetValue(channel, out Route route))
        {
            if (routes.Count == MaxChannels)
                return null;

            routes[channel] = route = Find(channel);
        }

        Mark(route.Station);
        Mark(route.Wildcard);
        return route.Wanted;

        void Mark(Bookmark? bookmark)
        {
            if (bookmark is not null)
                (bookmark.Sequence, bookmark.RecordStart) = (sequence, start);
        }
    }

    private Route Find(ChannelId channel)
    {
        (string network, string station, _) = channel.Station;
        if (named.TryGetValue((network, station), out StationRequest? request))
            return new Route(request.Bookmark, null, request.Patterns.Any(pattern => pattern.Matches(channel)));

        if (wildcards.Find(wide => wide.Patterns[0].MatchesStation(network, station)) is not { } wildcard)
            return default;

        // The codes come from the server, and go back to it inside a command only if they are plain.
        if (!discovered.TryGetValue((network, station), out request) && StreamPattern.TryParse($"{network}.{station}", out var plain) && plain.NamesOneStation)
            discovered[(network, station)] = request = new StationRequest(network, station, wildcard.Patterns);

        return new Route(request?.Bookmark, wildcard.Bookmark, wildcards.Any(wide => wide.Patterns.Any(pattern => pattern.Matches(channel))));
    }

    private readonly record struct Route(Bookmark? Station, Bookmark? Wildcard, bool Wanted);
}
