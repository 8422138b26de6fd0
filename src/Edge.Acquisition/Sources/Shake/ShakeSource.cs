using System.Net;
using System.Net.Sockets;
using Edge.Acquisition.Formats.Shake;
using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Sources.Shake;

/// <param name="Host">The Shake's name or IPv4 address.</param>
internal sealed record ShakeSender(string Host, StationId Station);

/// <summary>Receives the UDP datacast of Raspberry Shakes on one port. A datagram names no station, so its sender does.</summary>
internal sealed class ShakeSource(IPEndPoint listen, IReadOnlyList<ShakeSender> senders, TimeProvider time) : ISource
{
    public const int DefaultPort = 8888;

    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(5);

    private readonly SourceMonitor monitor = new(time);
    private readonly Shake[] shakes = [.. senders.Select(sender => new Shake(sender))];
    private volatile Dictionary<uint, Shake> byAddress = [];
    private (uint Address, string? Problem) stranger;

    public string Name => $"shake udp {listen}";

    public SourceHealth Health => monitor.Health;

    public Task RunAsync(IPacketSink sink, CancellationToken cancellation) => monitor.KeepUpAsync(stop => ListenAsync(sink, stop), cancellation);

    private async Task ListenAsync(IPacketSink sink, CancellationToken cancellation)
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp) { ReceiveBufferSize = 1 << 20 };
        try
        {
            socket.Bind(listen);
        }
        catch (SocketException e)
        {
            throw new InputException($"cannot listen ({e.Message}): stop the program that has the port, or choose another", e);
        }

        await ResolveAsync(shakes, cancellation);
        await SourceMonitor.RaceAsync(stop => ReceiveAsync(socket, sink, stop), WatchAsync, cancellation);
    }

    private async Task ReceiveAsync(Socket socket, IPacketSink sink, CancellationToken cancellation)
    {
        byte[] datagram = new byte[ushort.MaxValue];
        var from = new SocketAddress(AddressFamily.InterNetwork);
        while (true)
        {
            int length = await socket.ReceiveFromAsync(datagram, SocketFlags.None, from, cancellation);

            // In a sockaddr_in the address follows the family and the port.
            uint address = BitConverter.ToUInt32(from.Buffer.Span[4..]);
            if (byAddress.TryGetValue(address, out Shake? shake))
            {
                shake.Heard = true;
                shake.Decoder.TryDecode(datagram.AsSpan(0, length), sink, out string? problem);
                monitor.Count(problem);
                continue;
            }

            if (stranger.Problem is null || stranger.Address != address)
                stranger = (address, $"ignored a datagram from {new IPAddress(address)}, which is not a configured sender");

            monitor.Reject(stranger.Problem);
        }
    }

    /// <summary>Reports the Shakes that are silent, and looks their names up again in case their addresses have changed.</summary>
    private async Task WatchAsync(CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(Silence, time);
        while (await timer.WaitForNextTickAsync(cancellation))
        {
            Shake[] silent = [.. shakes.Where(shake => !shake.Heard)];
            Array.ForEach(shakes, shake => shake.Heard = false);
            string? problem = silent switch
            {
                [] => null,
                [{ Addresses: [] } first, ..] => $"the name {first.Sender.Host} has no IPv4 address: check sender",
                [var first, ..] => $"nothing arrives from {first.Sender.Host}: point its datacast at this machine's port {listen.Port}"
                    + (stranger.Problem is { } ignored ? $" ({ignored})" : ""),
            };
            if (silent.Length == shakes.Length)
                monitor.Lost(problem!);
            else
                monitor.Report(problem);

            await ResolveAsync(silent, cancellation);
        }
    }

    private async Task ResolveAsync(Shake[] which, CancellationToken cancellation)
    {
        await Task.WhenAll(which.Select(shake => shake.ResolveAsync(cancellation)));
        byAddress = shakes.SelectMany(shake => shake.Addresses.Select(address => (Key: BitConverter.ToUInt32(address.GetAddressBytes()), shake)))
            .DistinctBy(entry => entry.Key).ToDictionary();
    }

    private sealed class Shake(ShakeSender sender)
    {
        public ShakeDecoder Decoder { get; } = new(sender.Station);

        public ShakeSender Sender { get; } = sender;

        public IPAddress[] Addresses { get; private set; } = [];

        public bool Heard { get; set; }

        public async Task ResolveAsync(CancellationToken cancellation)
        {
            try
            {
                Addresses = await Dns.GetHostAddressesAsync(Sender.Host, AddressFamily.InterNetwork, cancellation);
            }
            catch (SocketException)
            {
                // The last known addresses stay.
            }
        }
    }
}
