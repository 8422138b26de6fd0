using System.Net.Sockets;
using Edge.Acquisition.Formats.MiniSeed;
using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Sources.SeedLink;

internal sealed record SeedLinkSettings(string Host, int Port, IReadOnlyList<StreamPattern> Streams)
{
    public const int DefaultPort = 18000;

    /// <summary>The longest wait for any answer. A keepalive goes out after a third of it.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>After a longer break the backlog is given up, since live data would have to wait behind it.</summary>
    public TimeSpan Resume { get; init; } = TimeSpan.FromMinutes(2);
}

/// <summary>A client of SeedLink 3.1 and 4, for any number of stations on one connection.</summary>
internal sealed class SeedLinkSource(SeedLinkSettings settings, TimeProvider time) : ISource
{
    /// <summary>A server that answers keepalives but sends no record for this many timeouts is asked afresh.</summary>
    private const int TimeoutsWithoutRecords = 8;

    private static readonly byte[] Keepalive = "INFO ID\r\n"u8.ToArray();

    private readonly SourceMonitor monitor = new(time);
    private readonly Subscription subscription = new(settings.Streams);
    private readonly MiniSeedDecoder decoder = new();
    private readonly ReceiveBuffer buffer = new(SeedLinkFrame.MaxLength);
    private long heardAt, recordAt;
    private string? refusals;

    public string Name => $"seedlink {settings.Host}:{settings.Port}";

    public SourceHealth Health => monitor.Health is var health && health.Problem is null ? health with { Problem = refusals } : health;

    public Task RunAsync(IPacketSink sink, CancellationToken cancellation) => monitor.KeepUpAsync(stop => ConnectAsync(sink, stop), cancellation);

    /// <summary>Waits for an operation on the socket, which is closed if it takes too long.</summary>
    internal static async Task InTimeAsync(Task operation, TimeSpan timeout, TimeProvider time)
    {
        try
        {
            await operation.WaitAsync(timeout, time);
        }
        catch (TimeoutException)
        {
            throw NoAnswer(timeout);
        }
    }

    private static InputException NoAnswer(TimeSpan timeout) => new($"the server did not answer within {timeout.TotalSeconds} s");

    private async Task ConnectAsync(IPacketSink sink, CancellationToken cancellation)
    {
        foreach (ChannelId channel in settings.Streams.Select(pattern => pattern.OnlyChannel).OfType<ChannelId>())
        {
            sink.Expect(channel);
        }

        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        await InTimeAsync(socket.ConnectAsync(settings.Host, settings.Port, cancellation).AsTask(), settings.Timeout, time);
        await using var stream = new NetworkStream(socket);
        if (time.GetElapsedTime(recordAt) > settings.Resume)
            subscription.ForgetPositions();

        buffer.Clear();
        var handshake = new SeedLinkHandshake(stream, buffer, settings.Timeout, time, cancellation);
        await handshake.OpenAsync(subscription);
        (refusals, heardAt) = (handshake.Refusals, time.GetTimestamp());
        await SourceMonitor.RaceAsync(stop => ReceiveAsync(stream, sink, stop), stop => WatchAsync(stream, stop), cancellation);
    }

    private async Task ReceiveAsync(Stream stream, IPacketSink sink, CancellationToken cancellation)
    {
        while (await stream.ReadAsync(buffer.Room(), cancellation) is > 0 and int count)
        {
            buffer.Filled(count);
            heardAt = time.GetTimestamp();
            try
            {
                Deliver(sink);
            }
            catch (InputException)
            {
                // Resuming would bring the same bytes again.
                subscription.ForgetPositions();
                throw;
            }
        }

        throw new InputException("the server closed the connection");
    }

    private void Deliver(IPacketSink sink)
    {
        for (; SeedLinkFrame.TryRead(buffer.Unread, out SeedLinkFrame frame); buffer.Consume(frame.Length))
        {
            if (frame.Record.IsEmpty)
                continue;

            recordAt = heardAt;
            if (!decoder.TryDecode(frame.Record, out Packet packet, out string? problem))
            {
                if (problem is not null)
                    monitor.Reject($"a record was dropped: {problem}");

                continue;
            }

            switch (subscription.Advance(packet.Channel, frame.Sequence, packet.Start))
            {
                case true:
                    sink.Accept(packet);
                    monitor.Delivered();
                    break;
                case null:
                    monitor.Reject($"the server sends more than {Subscription.MaxChannels} channels: narrow the streams");
                    break;
            }
        }
    }

    /// <summary>Holds every read to its deadline from outside, so that a read needs no timer of its own.</summary>
    private async Task WatchAsync(Stream stream, CancellationToken cancellation)
    {
        long began = time.GetTimestamp();
        using var timer = new PeriodicTimer(settings.Timeout / 6, time);
        for (long askedAfter = 0; await timer.WaitForNextTickAsync(cancellation);)
        {
            long heard = heardAt;
            if (time.GetElapsedTime(heard) >= settings.Timeout)
                throw NoAnswer(settings.Timeout);

            if (time.GetElapsedTime(Math.Max(began, recordAt)) is var idle && idle >= settings.Timeout * TimeoutsWithoutRecords)
                throw new InputException($"the server sent no data for {idle.TotalSeconds:F0} s: check the streams");

            if (time.GetElapsedTime(heard) >= settings.Timeout / 3 && askedAfter != heard)
            {
                askedAfter = heard;
                await InTimeAsync(stream.WriteAsync(Keepalive, cancellation).AsTask(), settings.Timeout, time);
            }
        }
    }
}
