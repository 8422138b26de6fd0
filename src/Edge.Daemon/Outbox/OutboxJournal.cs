using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Logging;

namespace Edge.Daemon.Outbox;

/// <summary>
/// Keeps the file in step with the outbox, on a thread of its own so that nobody waits for the disk. While the disk
/// fails it remembers what it owes, and tries again.
/// </summary>
internal sealed partial class OutboxJournal(string path, ILogger log)
{
    private const int SqliteCorrupt = 11;
    private const int SqliteNotADatabase = 26;

    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(5);

    // Leaves the processor to the sending. A broker nearby acknowledges within this time, and then the disk is spared.
    private static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(10);

    private readonly object gate = new();
    private readonly HashSet<OutboxEntry> unwritten = [];
    private readonly List<OutboxEntry> settled = [];
    private OutboxDatabase? database;
    private bool closing;

    /// <summary>Messages that are safely on disk.</summary>
    public int Stored { get; private set; }

    /// <summary>Why messages are being kept in memory only.</summary>
    public string? Problem { get; private set; }

    /// <param name="restore">Given what an earlier run left, as soon as the file can be read.</param>
    public Task RunAsync(Action<List<OutboxEntry>> restore) =>
        Task.Factory.StartNew(() => Run(restore), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public void Add(OutboxEntry entry)
    {
        lock (gate)
        {
            unwritten.Add(entry);
            Wake();
        }
    }

    public void Remove(OutboxEntry entry)
    {
        lock (gate)
        {
            if (!unwritten.Remove(entry))
            {
                settled.Add(entry);
                Wake();
            }
        }
    }

    /// <summary>Makes <see cref="RunAsync"/> end after one last write.</summary>
    public void Close()
    {
        lock (gate)
        {
            closing = true;
            Monitor.Pulse(gate);
        }
    }

    private void Wake()
    {
        if (Problem is null)
        {
            Monitor.Pulse(gate);
        }
    }

    private void Run(Action<List<OutboxEntry>> restore)
    {
        Thread.CurrentThread.Name = "outbox";
        bool last = false;
        while (true)
        {
            try
            {
                database ??= Open(restore);
                Write(database);
                Problem = null;
            }
            catch (Exception error)
            {
                if (Problem is null)
                {
                    LogProblem(log, path, error.Message);
                }

                Problem = $"{path}: {error.Message}";
            }

            if (last)
            {
                database?.Dispose();
                return;
            }

            last = WaitForWork();
            Thread.Sleep(HeadStart);
        }
    }

    private bool WaitForWork()
    {
        lock (gate)
        {
            if (!closing && (Problem is not null || unwritten.Count + settled.Count == 0))
            {
                Monitor.Wait(gate, Problem is null ? Timeout.InfiniteTimeSpan : RetryInterval);
            }

            return closing;
        }
    }

    private OutboxDatabase Open(Action<List<OutboxEntry>> restore)
    {
        OutboxDatabase? opened = null;
        try
        {
            opened = new OutboxDatabase(path);
            List<OutboxEntry> left = opened.ReadAll();
            Stored = left.Count;
            restore(left);
            return opened;
        }
        catch (SqliteException error)
        {
            opened?.Dispose();
            if (error.SqliteErrorCode is not (SqliteCorrupt or SqliteNotADatabase))
            {
                throw;
            }

            File.Move(path, $"{path}.damaged", overwrite: true);
            LogDamaged(log, path);
            return new OutboxDatabase(path);
        }
    }

    private void Write(OutboxDatabase file)
    {
        OutboxEntry[] added, removed;
        lock (gate)
        {
            (added, removed) = ([.. unwritten], [.. settled]);
            unwritten.Clear();
            settled.Clear();
        }

        added = [.. added.Where(entry => !entry.IsSettled).OrderBy(entry => entry.Sequence)];
        removed = [.. removed.Where(entry => entry.Row is not null)];
        try
        {
            file.Write(added, removed.Select(entry => entry.Row!.Value));
            Stored += added.Length - removed.Length;
        }
        catch (SqliteException)
        {
            lock (gate)
            {
                unwritten.UnionWith(added.Where(entry => !entry.IsSettled));
                settled.AddRange(removed);
            }

            throw;
        }
    }

    [LoggerMessage(LogLevel.Error, "Unsent messages are kept in memory only, because {Path} cannot be used: {Problem}")]
    private static partial void LogProblem(ILogger log, string path, string problem);

    [LoggerMessage(LogLevel.Error, "{Path} is damaged: it is kept as {Path}.damaged, and a new outbox is begun")]
    private static partial void LogDamaged(ILogger log, string path);
}
