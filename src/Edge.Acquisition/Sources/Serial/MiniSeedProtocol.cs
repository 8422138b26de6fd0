using Edge.Acquisition.Formats.MiniSeed;
using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Sources.Serial;

/// <summary>Bare miniSEED records, one after another. After damage, the next record is found by its header.</summary>
internal sealed class MiniSeedProtocol : ISerialProtocol
{
    private readonly MiniSeedDecoder decoder = new();
    private bool inStep;

    public void Restart(IPacketSink sink) => inStep = false;

    public int Read(ReadOnlySpan<byte> bytes, Timestamp now, IPacketSink sink, SourceMonitor monitor, Stream replies)
    {
        int at = 0;
        while (at < bytes.Length)
        {
            ReadOnlySpan<byte> rest = bytes[at..Math.Min(bytes.Length, at + SerialSource.MaxFrameLength)];
            RecordProbe probe = MiniSeedRecord.Probe(rest, out int length);
            bool fits = probe == RecordProbe.Found && length <= SerialSource.MaxFrameLength;
            if (fits ? rest.Length < length : probe == RecordProbe.NeedMoreData && rest.Length < SerialSource.MaxFrameLength)
                break;

            string? problem = probe == RecordProbe.Found ? "it is longer than a serial source takes" : "it does not begin with a header";
            if (fits && decoder.TryDecode(rest[..length], out Packet packet, out problem))
            {
                sink.Accept(packet);
                monitor.Delivered();
            }

            // A run of noise counts once.
            if (problem is not null && (inStep || probe == RecordProbe.Found))
                monitor.Reject($"a record was dropped: {problem}");

            inStep = problem is null;
            at += inStep ? length : 1;
        }

        return at;
    }
}
