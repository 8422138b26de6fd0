using System.Buffers.Binary;
using System.Numerics;
using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Formats.MiniSeed;

/// <summary>The fixed header of miniSEED 3, which is always little-endian.</summary>
/// <remarks><code>
///  0 "MS", 3       8 year, day    16 rate, or minus the period (f64)   33 identifier length (u8)
///  3 flags        12 h, min, s    24 sample count                      34 extra headers' length (u16)
///  4 nanosecond   15 encoding     28 CRC-32C, 32 publication version   36 payload length (u32)
/// </code></remarks>
internal static class Version3Header
{
    public const int Length = 40;

    public static ReadOnlySpan<byte> Signature => "MS\x03"u8;

    public static RecordProbe Probe(ReadOnlySpan<byte> bytes, out int length)
    {
        length = 0;
        if (!Signature.StartsWith(bytes[..Math.Min(3, bytes.Length)]))
        {
            return RecordProbe.NotARecord;
        }

        if (bytes.Length < Length)
        {
            return RecordProbe.NeedMoreData;
        }

        var fields = new FieldReader(bytes, bigEndian: false);
        long total = (long)Length + bytes[33] + fields.UInt16(34) + fields.UInt32(36);
        if (total > MiniSeedRecord.MaxLength || !MiniSeedRecord.IsValidTime(fields.UInt16(8), fields.UInt16(10), bytes[12..]))
        {
            return RecordProbe.NotARecord;
        }

        length = (int)total;
        return RecordProbe.Found;
    }

    public static string? Parse(ReadOnlySpan<byte> bytes, out MiniSeedRecord record)
    {
        record = default;
        if (Probe(bytes, out int length) != RecordProbe.Found || length > bytes.Length)
        {
            return "it is not a whole miniSEED 3 record of at most 1 MiB";
        }

        var fields = new FieldReader(bytes, bigEndian: false);
        double rateHz = fields.Double(16) < 0 ? -1 / fields.Double(16) : fields.Double(16);
        if (fields.UInt32(24) > MiniSeedRecord.MaxSamples || !double.IsFinite(rateHz))
        {
            return "its sample count or rate is impossible";
        }

        var encoding = (SampleEncoding)bytes[15];
        record = new MiniSeedRecord
        {
            Bytes = bytes[..length],
            Version = 3,
            Identifier = bytes.Slice(Length, bytes[33]),
            Start = MiniSeedRecord.TimeOf(fields.UInt16(8), fields.UInt16(10), bytes[12..], fields.UInt32(4)),
            RateHz = rateHz,
            SampleCount = fields.Int32(24),
            Quality = ((bytes[3] & 1) != 0 ? PacketQuality.Calibration : 0)
                | ((bytes[3] & 2) != 0 ? PacketQuality.TimeQuestionable : 0)
                | (bytes[14] == 60 ? PacketQuality.LeapSecond : 0),
            Encoding = encoding,
            BigEndian = encoding is SampleEncoding.Steim1 or SampleEncoding.Steim2,
            Payload = bytes[(length - fields.Int32(36))..length],
        };
        return null;
    }

    public static bool HasValidCrc(ReadOnlySpan<byte> record) => Crc(record) == BinaryPrimitives.ReadUInt32LittleEndian(record[28..]);

    /// <summary>The CRC of a record, with its own field taken as zero.</summary>
    public static uint Crc(ReadOnlySpan<byte> record) => ~Accumulate(BitOperations.Crc32C(Accumulate(uint.MaxValue, record[..28]), 0u), record[32..]);

    private static uint Accumulate(uint crc, ReadOnlySpan<byte> bytes)
    {
        for (; bytes.Length >= 8; bytes = bytes[8..])
        {
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        foreach (byte value in bytes)
        {
            crc = BitOperations.Crc32C(crc, value);
        }

        return crc;
    }
}
