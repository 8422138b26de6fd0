using System.Globalization;
using System.Text;

namespace Edge.Acquisition.Sources.SeedLink;

/// <summary>The commands that open a SeedLink session, from HELLO to END.</summary>
internal sealed class SeedLinkHandshake(Stream stream, ReceiveBuffer buffer, TimeSpan timeout, TimeProvider time, CancellationToken cancellation)
{
    private const int MaxLineLength = 1024;

    // Version 4 takes commands without waiting. A batch is small enough that neither side blocks while the other writes.
    private const int StationsPerBatch = 100;

    private readonly List<string> refused = [];
    private int version = 3;

    /// <summary>Names the stations that the server would not give; null if it took all.</summary>
    public string? Refusals => refused.Count == 0 ? null
        : $"the server refused {string.Join(", ", refused.Take(5))}{(refused.Count > 5 ? $" and {refused.Count - 5} more" : "")}: check the streams";

    public async Task OpenAsync(Subscription subscription)
    {
        await SendAsync("HELLO");
        string identity = await ReadLineAsync();
        if (!identity.StartsWith("SeedLink", StringComparison.OrdinalIgnoreCase))
            throw new InputException("the server does not answer as SeedLink does: check the port");

        await ReadLineAsync();
        string[] capabilities = identity.Split("::") is [_, var tokens, ..] ? tokens.Split(' ') : [];
        if (capabilities.Any(token => token.StartsWith("SLPROTO:4.", StringComparison.Ordinal)) && await AskAsync("SLPROTO 4.0"))
        {
            version = 4;
            await AskAsync($"USERAGENT edge/{typeof(SeedLinkHandshake).Assembly.GetName().Version!.ToString(3)}");
        }

        // ringserver numbers all stations from one counter, but does not say so in its greeting.
        bool resumesWildcards = version == 3 || capabilities.Contains("SEQWILDCARD") || identity.Contains("RingServer", StringComparison.OrdinalIgnoreCase);
        var requests = subscription.Requests(resumesWildcards).ToList();
        foreach (var batch in requests.Chunk(version == 4 ? StationsPerBatch : 1))
        {
            string[][] commands = [.. batch.Select(item => Commands(item.Request, item.From))];
            if (version == 4)
                await SendAsync(string.Join("\r\n", commands.SelectMany(lines => lines)));

            foreach (var ((request, from), lines) in batch.Zip(commands))
            {
                if (await FirstRefusedAsync(lines) is not { } command)
                    continue;

                if (command.StartsWith("DATA ", StringComparison.Ordinal))
                {
                    subscription.ForgetPositions();
                    throw new InputException("the server would not resume; starting again with the newest data");
                }

                refused.Add($"{request.Network}.{request.Station}");
            }
        }

        if (refused.Count == requests.Count)
            throw new InputException(Refusals!);

        await SendAsync("END");
    }

    private string[] Commands(StationRequest request, Bookmark? from) =>
    [
        version == 4 ? $"STATION {request.Network}_{request.Station}" : $"STATION {request.Station} {request.Network}",
        .. request.Patterns.Select(pattern => $"SELECT {pattern.Selector(version)}").Distinct(),
        from?.Sequence is not { } last ? "DATA"
            : version == 4 ? $"DATA {last + 1}"
            : string.Create(CultureInfo.InvariantCulture, $"DATA {(last + 1) & 0xFFFFFF:X6} {from.RecordStart.UtcDateTime:yyyy,MM,dd,HH,mm,ss}"),
    ];

    /// <summary>Collects the answers for one station. Version 3 is asked step by step, and no further once it refuses the station.</summary>
    private async Task<string?> FirstRefusedAsync(string[] commands)
    {
        string? first = null;
        foreach (string command in commands)
        {
            if (!(version == 4 ? await ReadAnswerAsync() : await AskAsync(command)))
                first ??= command;

            if (version == 3 && first == commands[0])
                break;
        }

        return first;
    }

    private async Task<bool> AskAsync(string command)
    {
        await SendAsync(command);
        return await ReadAnswerAsync();
    }

    private async Task<bool> ReadAnswerAsync() => await ReadLineAsync() switch
    {
        ['O', 'K', ..] => true,
        ['E', 'R', 'R', 'O', 'R', ..] => false,
        _ => throw new InputException("the server answered a command with neither OK nor ERROR"),
    };

    private Task SendAsync(string lines) => InTimeAsync(stream.WriteAsync(Encoding.ASCII.GetBytes(lines + "\r\n"), cancellation).AsTask());

    private Task InTimeAsync(Task operation) => SeedLinkSource.InTimeAsync(operation, timeout, time);

    private async Task<string> ReadLineAsync()
    {
        int length;
        while ((length = buffer.Unread.IndexOf((byte)'\n')) < 0)
        {
            if (buffer.Unread.Length > MaxLineLength)
                throw new InputException($"the server sent a line of more than {MaxLineLength} bytes: check the port");

            Task<int> read = stream.ReadAsync(buffer.Room(), cancellation).AsTask();
            await InTimeAsync(read);
            buffer.Filled(await read is > 0 and int count ? count : throw new InputException("the server closed the connection during the handshake"));
        }

        string line = Encoding.ASCII.GetString(buffer.Unread[..length]).Trim();
        buffer.Consume(length + 1);
        return line;
    }
}
