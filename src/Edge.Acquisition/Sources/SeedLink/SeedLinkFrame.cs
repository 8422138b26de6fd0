using System.Buffers.Binary;
using System.Globalization;
using Edge.Acquisition.Formats.MiniSeed;

namespace Edge.Acquisition.Sources.SeedLink;

/// <summary>
/// One packet of a SeedLink stream.
/// <code>
/// version 3   "SL", six hex digits (or "INFO", two flags), a record that states its own length
/// version 4    0 "SE"   2 format   3 subformat   4 u32 payload length   8 u64 sequence   16 u8 ID length   17 ID, payload
/// </code>
/// </summary>
internal readonly ref struct SeedLinkFrame
{
    public const int MaxLength = Header4Length + byte.MaxValue + MiniSeedRecord.MaxLength;

    private const int Header3Length = 8, Header4Length = 17, ClassicRecordLength = 512;

    /// <summary>The bytes that the frame takes up.</summary>
    public int Length { get; private init; }

    public ulong Sequence { get; private init; }

    /// <summary>A miniSEED record; empty for the answer to a keepalive, and for formats that we do not know.</summary>
    public ReadOnlySpan<byte> Record { get; private init; }

    /// <returns>False if more bytes are needed.</returns>
    /// <exception cref="InputException">The bytes do not begin a frame.</exception>
    public static bool TryRead(ReadOnlySpan<byte> bytes, out SeedLinkFrame frame)
    {
        frame = bytes switch
        {
            [(byte)'S', (byte)'L', ..] => bytes.Length < Header3Length ? default : Version3(bytes),
            [(byte)'S', (byte)'E', ..] => bytes.Length < Header4Length ? default : Version4(bytes),
            [] or [_] or [(byte)'E', _] => default,
            [(byte)'E', (byte)'N', (byte)'D', ..] => throw new InputException("the server ended the stream"),
            [(byte)'E', (byte)'R', (byte)'R', ..] => throw new InputException("the server refused the request: check the streams"),
            _ => throw OutOfStep(),
        };
        return frame.Length > 0;
    }

    private static InputException OutOfStep() => new("the server sent something that is not a SeedLink packet");

    private static SeedLinkFrame Version3(ReadOnlySpan<byte> bytes)
    {
        bool info = bytes.StartsWith("SLINFO"u8);
        if (!uint.TryParse(bytes[2..Header3Length], NumberStyles.AllowHexSpecifier, null, out uint sequence) && !info)
            throw OutOfStep();

        // A damaged record, or one without blockette 1000, is taken to have the classic length.
        ReadOnlySpan<byte> rest = bytes[Header3Length..];
        if (MiniSeedRecord.Probe(rest[..Math.Min(rest.Length, ClassicRecordLength)], out int length) != RecordProbe.Found)
            length = ClassicRecordLength;

        return rest.Length < length ? default : new() { Length = Header3Length + length, Sequence = sequence, Record = info ? [] : rest[..length] };
    }

    private static SeedLinkFrame Version4(ReadOnlySpan<byte> bytes)
    {
        uint length = BinaryPrimitives.ReadUInt32LittleEndian(bytes[4..]);
        if (length > MiniSeedRecord.MaxLength)
            throw new InputException($"the server sent a packet of {length} bytes; the limit is {MiniSeedRecord.MaxLength}");

        int start = Header4Length + bytes[16], end = start + (int)length;
        return bytes.Length < end ? default : new()
        {
            Length = end,
            Sequence = BinaryPrimitives.ReadUInt64LittleEndian(bytes[8..]),
            Record = bytes[2] is (byte)'2' or (byte)'3' ? bytes[start..end] : [],
        };
    }
}
