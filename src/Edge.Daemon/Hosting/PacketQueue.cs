using Edge.Acquisition.Streams;

namespace Edge.Daemon.Hosting;

/// <summary>
/// Carries packets from any number of sources to one pipeline thread. Sources fill one batch while the pipeline works
/// through the other, so the busier the pipeline, the larger its batches.
/// </summary>
internal sealed class PacketQueue(int maxPackets = PacketQueue.DefaultPackets, int maxSamples = PacketQueue.DefaultSamples)
{
    public const int DefaultPackets = 1 << 17;
    public const int DefaultSamples = 1 << 21;

    /// <summary>A source that can wait fills only this share of the queue, and so puts little in front of live data.</summary>
    private const int PatientShare = 64;

    private readonly object gate = new();
    private PacketBatch filling = new(maxPackets, maxSamples);
    private PacketBatch draining = new(maxPackets, maxSamples);
    private bool takerAsleep;
    private bool addersAsleep;
    private bool closed;

    /// <summary>Packets that found the queue full.</summary>
    public long Dropped { get; private set; }

    /// <param name="patient">Wait for room rather than be dropped.</param>
    public void Add(in Packet packet, Timestamp arrival, bool patient)
    {
        lock (gate)
        {
            while (patient && !closed && (filling.Count > maxPackets / PatientShare || filling.SampleCount > maxSamples / PatientShare))
            {
                addersAsleep = true;
                Monitor.Wait(gate);
            }

            if (!closed && !filling.TryAdd(packet, arrival))
            {
                Dropped++;
            }

            WakeTaker();
        }
    }

    /// <returns>False if the queue is closed.</returns>
    public bool Post(Action call)
    {
        lock (gate)
        {
            if (!closed)
            {
                filling.Calls.Add(call);
                WakeTaker();
            }

            return !closed;
        }
    }

    /// <summary>Everything that is queued, valid until the next call; null once the queue is closed and empty.</summary>
    /// <param name="nap">
    /// If nothing is queued, look again after a millisecond and return what there is, instead of sleeping until woken.
    /// Under load this saves the sources a system call for each packet.
    /// </param>
    public PacketBatch? Take(bool nap)
    {
        draining.Clear();
        lock (gate)
        {
            if (nap && filling.IsEmpty)
            {
                Monitor.Wait(gate, 1);
            }

            while (!nap && !closed && filling.IsEmpty)
            {
                takerAsleep = true;
                Monitor.Wait(gate);
            }

            (filling, draining) = (draining, filling);
            if (addersAsleep)
            {
                addersAsleep = false;
                Monitor.PulseAll(gate);
            }

            return closed && draining.IsEmpty ? null : draining;
        }
    }

    public void Close()
    {
        lock (gate)
        {
            closed = true;
            Monitor.PulseAll(gate);
        }
    }

    private void WakeTaker()
    {
        if (takerAsleep)
        {
            takerAsleep = false;
            Monitor.PulseAll(gate);
        }
    }
}
