using System.Numerics;

namespace Edge.Acquisition.Formats.MiniSeed;

/// <summary>Reads bytes at an offset, and returns how many; zero at the end.</summary>
internal delegate int ByteSource(Span<byte> buffer, long offset);

/// <summary>Walks the data records of a file, past SEED control headers, blank records and damage.</summary>
internal sealed class MiniSeedScanner(ByteSource source)
{
    private const int InitialBuffer = 16 * 1024;

    private byte[] buffer = [];
    private int head;
    private int tail;
    private long end = long.MaxValue;
    private bool exhausted;
    private bool inFiller;

    /// <summary>The offset of the first byte not yet scanned: the end of the latest record.</summary>
    public long Position { get; private set; }

    /// <summary>The bytes that were neither records nor filler.</summary>
    public long DamagedBytes { get; private set; }

    public long FirstDamage { get; private set; }

    /// <summary>Whether the bytes begin as a miniSEED or SEED file does.</summary>
    public static bool Recognises(ReadOnlySpan<byte> start) =>
        (start.Length >= 8 && MiniSeedRecord.Probe(start, out _) != RecordProbe.NotARecord) || IsFiller(start);

    public void Seek(long from, long to) => (Position, end, head, tail, exhausted) = (from, to, 0, 0, false);

    /// <summary>The record is valid until the next call.</summary>
    public bool TryNext(out MiniSeedRecord record)
    {
        while (Fill(Version2Header.Length) > 0)
        {
            int length = MeasureRecord();
            if (length > 0 && MiniSeedRecord.Parse(buffer.AsSpan(head, length), out record) is null)
            {
                Skip(length);
                inFiller = false;
                return true;
            }

            ReadOnlySpan<byte> rest = buffer.AsSpan(head, tail - head);
            inFiller = length == 0 && (inFiller || IsFiller(rest));
            if (!inFiller && rest[0] is not (0 or (byte)' ' or (byte)'\n') && DamagedBytes++ == 0)
            {
                FirstDamage = Position;
            }

            Skip(1);
        }

        record = default;
        return false;
    }

    /// <summary>A sequence number, then a control header's letter or the blanks of a noise record.</summary>
    private static bool IsFiller(ReadOnlySpan<byte> bytes) => bytes.Length >= Version2Header.Length
        && !bytes[..6].ContainsAnyExceptInRange((byte)'0', (byte)'9')
        && (("VAST"u8.Contains(bytes[6]) && bytes[7] is (byte)' ' or (byte)'*') || !bytes[6..Version2Header.Length].ContainsAnyExcept((byte)' '));

    /// <returns>The length of the record at the head, which is then in the buffer; 0 if there is none; -1 if it is cut short.</returns>
    private int MeasureRecord()
    {
        while (true)
        {
            int held = tail - head;
            switch (MiniSeedRecord.Probe(buffer.AsSpan(head, held), out int length))
            {
                case RecordProbe.Found:
                    return Fill(length) >= length ? length : -1;
                case RecordProbe.NotARecord:
                    return 0;
                case RecordProbe.NeedMoreData when Fill(2 * held) == held:
                    // The last of the records that do not state their length ends with the file.
                    return held >= 128 && BitOperations.IsPow2(held) ? held : 0;
            }
        }
    }

    private void Skip(int count)
    {
        head += count;
        Position += count;
    }

    /// <returns>The number of bytes held, which is less than wanted only at the end.</returns>
    private int Fill(int wanted)
    {
        if (tail - head >= wanted || exhausted)
        {
            return tail - head;
        }

        // Room to spare, or a run of false headers would each cost a move of the whole buffer.
        byte[] target = 2 * wanted > buffer.Length ? new byte[Math.Max(InitialBuffer, 2 * BitOperations.RoundUpToPowerOf2((uint)wanted))] : buffer;
        buffer.AsSpan(head, tail - head).CopyTo(target);
        (buffer, head, tail) = (target, 0, tail - head);
        while (tail < wanted && !exhausted)
        {
            int read = source(buffer.AsSpan(tail, (int)Math.Min(buffer.Length - tail, end - Position - tail)), Position + tail);
            tail += read;
            exhausted = read == 0;
        }

        return tail;
    }
}
