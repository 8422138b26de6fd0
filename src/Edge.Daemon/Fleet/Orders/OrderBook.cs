using System.Collections.Immutable;
using Edge.Acquisition;

namespace Edge.Daemon.Fleet.Orders;

/// <summary>What a station should run, and the number of the order that says so; 0 if none does.</summary>
internal sealed record Goal(long Sequence, Release Release);

/// <summary>
/// The newest genuine order of each kind for each of one station's targets. What the station should do follows from
/// these alone, and not from the sequence in which they came or from any that it missed.
/// </summary>
internal sealed class OrderBook(FleetTopics topics, string station, IEnumerable<string> groups, IReadOnlyList<PublicKey> keys)
{
    // Replaced whole, so that other threads can read it.
    private volatile ImmutableDictionary<string, SignedOrder> byTopic = ImmutableDictionary<string, SignedOrder>.Empty;

    public IReadOnlyList<Target> Targets { get; } = Target.Of(station, groups);

    public IEnumerable<SignedOrder> Signed => byTopic.Values;

    public Goal Goal
    {
        get
        {
            Order[] models = [.. Orders.Where(order => order.Kind != OrderKind.Settings)];
            return models.Where(order => Offers(order, models)).MaxBy(order => (order.Release!.Rank, order.Sequence)) is { } winner
                ? new Goal(winner.Sequence, winner.Release!)
                : new Goal(0, Release.None);
        }
    }

    /// <summary>For each setting and site, the value of the narrowest target; between groups, of the newest order.</summary>
    public IReadOnlyList<RemoteSetting> Settings =>
    [
        .. Orders.Where(order => order.Kind == OrderKind.Settings).OrderByDescending(order => (order.Target.Narrowness, order.Sequence))
            .SelectMany(order => order.Settings!).DistinctBy(setting => (setting.Name, setting.Site)),
    ];

    private IEnumerable<Order> Orders => Signed.Select(signed => signed.Order);

    /// <summary>Whether a bundle that was installed under <paramref name="sequence"/> has since been taken back, and nothing ordered after that.</summary>
    public bool IsWithdrawn(string sha256, long sequence) =>
        Orders.Any(order => order.Withdraws == sha256 && order.Sequence > sequence && order.Sequence >= Goal.Sequence);

    /// <param name="topic">Where it arrived; null for one that was stored.</param>
    /// <returns>False for an order that is held already.</returns>
    /// <exception cref="InputException">The order is refused.</exception>
    public bool Accept(byte[] payload, string? topic = null)
    {
        SignedOrder signed = SignedOrder.Verify(payload, keys);
        Order order = signed.Order;
        long held = byTopic.GetValueOrDefault(order.Topic)?.Order.Sequence ?? 0;
        string? problem = order switch
        {
            _ when order.Fleet != topics.Prefix => $"is for another fleet ({order.Fleet})",
            _ when !Targets.Contains(order.Target) => $"is for another target ({order.Target})",
            _ when topic is not null && topic != order.Topic => $"belongs on another topic ({order.Topic})",
            _ when order.Sequence < held => $"is older than order {held}, which this station holds",
            _ => null,
        };
        if (problem is not null)
        {
            throw new InputException($"order {order.Sequence} {problem}.");
        }

        if (order.Sequence > held)
        {
            byTopic = byTopic.SetItem(order.Topic, signed);
        }

        return order.Sequence > held;
    }

    private bool Offers(Order order, Order[] others) => order.Release is not null && (order.Kind == OrderKind.Model
        || (order.Release.LotOf(station) <= order.Share && !others.Any(other => other.Target == order.Target && other.Sequence > order.Sequence)));
}
