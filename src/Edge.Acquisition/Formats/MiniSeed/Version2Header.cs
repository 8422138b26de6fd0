using System.Buffers;
using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Formats.MiniSeed;

/// <summary>The fixed header and the blockettes of miniSEED 2.</summary>
/// <remarks><code>
///  0 sequence number   20 year, day        30 sample count         39 blockette count
///  6 D, R, Q or M      24 h, min, s        32 rate factor, mult.   40 time correction, 0.1 ms
///  8 sta loc cha net   28 fraction, 0.1 ms 36 three flag bytes     44 data offset, 46 first blockette
///
/// Blockettes begin with their type and the offset of the next.
///  100: +4 rate (f32)    1000: +4 encoding, +5 byte order, +6 log2 length    1001: +5 microseconds (i8)
/// </code></remarks>
internal static class Version2Header
{
    public const int Length = 48;

    /// <summary>How far to look for the next header when a record does not state its length.</summary>
    private const int MaxUnstatedLength = 8192;

    private static readonly SearchValues<byte> SequenceCharacters = SearchValues.Create("0123456789 \0"u8);

    public static RecordProbe Probe(ReadOnlySpan<byte> bytes, out int length)
    {
        length = 0;
        if (!BeginsLikeHeader(bytes))
        {
            return RecordProbe.NotARecord;
        }

        if (bytes.Length < Length)
        {
            return RecordProbe.NeedMoreData;
        }

        if (!TryFindByteOrder(bytes, out FieldReader fields))
        {
            return RecordProbe.NotARecord;
        }

        for (int at = fields.UInt16(46), previous = Length - 4; at != 0; previous = at, at = fields.UInt16(at + 2))
        {
            if (at < previous + 4)
            {
                return RecordProbe.NotARecord;
            }

            if (at + 8 > bytes.Length)
            {
                return RecordProbe.NeedMoreData;
            }

            if (fields.UInt16(at) == 1000)
            {
                length = 1 << Math.Min((int)bytes[at + 6], 30);
                return length >= at + 8 && length <= MiniSeedRecord.MaxLength ? RecordProbe.Found : RecordProbe.NotARecord;
            }
        }

        for (length = 128; length <= MaxUnstatedLength; length *= 2)
        {
            if (length + Length > bytes.Length)
            {
                return RecordProbe.NeedMoreData;
            }

            if (BeginsLikeHeader(bytes[length..]) && TryFindByteOrder(bytes[length..], out _))
            {
                return RecordProbe.Found;
            }
        }

        return RecordProbe.NotARecord;
    }

    public static string? Parse(ReadOnlySpan<byte> bytes, out MiniSeedRecord record)
    {
        record = default;
        if (bytes.Length < Length || !BeginsLikeHeader(bytes) || !TryFindByteOrder(bytes, out FieldReader fields))
        {
            return "it has no miniSEED header";
        }

        const int CorrectionApplied = 0x02;
        long nanoseconds = (fields.UInt16(28) + ((bytes[36] & CorrectionApplied) == 0 ? (long)fields.Int32(40) : 0)) * 100_000;
        double rateHz = RateOf(fields.Int16(32), fields.Int16(34));

        // Without blockette 1000, Steim-1 is what such old records hold.
        (SampleEncoding encoding, bool bigEndian) = (SampleEncoding.Steim1, fields.BigEndian);
        for (int at = fields.UInt16(46), previous = Length - 4; at != 0; previous = at, at = fields.UInt16(at + 2))
        {
            if (at < previous + 4 || at + 8 > bytes.Length)
            {
                return "its chain of blockettes is broken";
            }

            switch (fields.UInt16(at))
            {
                case 100 when fields.Single(at + 4) is > 0 and < float.PositiveInfinity:
                    rateHz = fields.Single(at + 4);
                    break;
                case 1000:
                    (encoding, bigEndian) = ((SampleEncoding)bytes[at + 4], bytes[at + 5] != 0);
                    break;
                case 1001:
                    nanoseconds += (sbyte)bytes[at + 5] * 1000;
                    break;
            }
        }

        int data = fields.UInt16(44);
        record = new MiniSeedRecord
        {
            Bytes = bytes,
            Version = 2,
            Identifier = bytes[8..20],
            Start = MiniSeedRecord.TimeOf(fields.UInt16(20), fields.UInt16(22), bytes[24..], nanoseconds),
            RateHz = rateHz,
            SampleCount = fields.UInt16(30),
            Quality = QualityOf(activity: bytes[36], quality: bytes[38], second: bytes[26]),
            Encoding = encoding,
            BigEndian = bigEndian,
            Payload = data >= Length && data <= bytes.Length ? bytes[data..] : default,
        };
        return null;
    }

    /// <summary>A negative factor is a period, and a negative multiplier a divisor.</summary>
    public static double RateOf(int factor, int multiplier)
    {
        double rate = factor < 0 ? -1.0 / factor : factor;
        return multiplier switch { > 0 => rate * multiplier, < 0 => rate / -multiplier, _ => rate };
    }

    private static PacketQuality QualityOf(byte activity, byte quality, byte second) =>
        ((activity & 0x01) != 0 ? PacketQuality.Calibration : 0)
        | ((activity & 0x30) != 0 || second == 60 ? PacketQuality.LeapSecond : 0)
        | ((quality & 0x03) != 0 ? PacketQuality.Clipped : 0)
        | ((quality & 0x80) != 0 ? PacketQuality.TimeQuestionable : 0);

    private static bool BeginsLikeHeader(ReadOnlySpan<byte> bytes) =>
        !bytes[..Math.Min(6, bytes.Length)].ContainsAnyExcept(SequenceCharacters)
        && (bytes.Length < 7 || "DRQM"u8.Contains(bytes[6]))
        && (bytes.Length < 8 || bytes[7] is (byte)' ' or 0);

    /// <summary>No flag gives the header's byte order: it is the one in which the date makes sense.</summary>
    private static bool TryFindByteOrder(ReadOnlySpan<byte> bytes, out FieldReader fields)
    {
        fields = new FieldReader(bytes, bigEndian: true);
        if (MiniSeedRecord.IsValidTime(fields.UInt16(20), fields.UInt16(22), bytes[24..]))
        {
            return true;
        }

        fields = new FieldReader(bytes, bigEndian: false);
        return MiniSeedRecord.IsValidTime(fields.UInt16(20), fields.UInt16(22), bytes[24..]);
    }
}
