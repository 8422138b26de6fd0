using System.Text;

namespace Edge.Daemon.Tests.Simulator;

/// <summary>One life of a daemon: its site, and what goes wrong.</summary>
/// <param name="Seed">It also decides the fate of each packet.</param>
internal sealed record History(int Seed, Site Site, IReadOnlyList<Fault> Faults)
{
    /// <summary>The machine has only just been switched on.</summary>
    public bool JustBooted { get; init; }

    /// <summary>Whether the source names its channels ahead of their data.</summary>
    public bool Announces { get; init; } = true;

    /// <summary>Whether the pipeline takes each packet by itself, or all that have come.</summary>
    public bool PacketByPacket { get; init; }

    /// <summary>Whether picks and intensities are worked out. They cost more than all the rest, but always are where they can be votes.</summary>
    public bool DoesBackgroundWork { get; init; }

    public override string ToString()
    {
        SiteChannel[] channels = Site.Channels();
        var text = new StringBuilder($"seed {Seed}: {Site.Layout} in packets of {Site.PacketS} s, P at {Site.PArrivalS} s");
        (bool IsSo, string Text)[] traits =
        [
            (Site.Company != Company.None, $"{Site.Company} with votes = {Site.Votes}"), (Site.Networks, "networks"),
            (JustBooted, "just booted"), (!Announces, "unannounced"), (PacketByPacket, "packet by packet"),
        ];
        text.AppendJoin("", traits.Where(trait => trait.IsSo).Select(trait => $", {trait.Text}"));
        foreach (Fault fault in Faults.OrderBy(fault => fault.FromS))
        {
            var touched = channels.Where((_, index) => fault.Touches(index)).Select(channel => channel.Place == 0 ? channel.Id.Code : channel.Id.ToString()).ToList();
            string where = touched.Count == channels.Length ? "all" : string.Join(' ', touched);
            text.Append(FormattableString.Invariant($"\n  {fault.FromS:0.##} to {fault.UntilS:0.##} s: {fault.Kind} {fault.Size:0.#####} on {where}"));
        }

        return text.ToString();
    }
}
