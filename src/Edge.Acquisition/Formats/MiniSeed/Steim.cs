using System.Buffers.Binary;

namespace Edge.Acquisition.Formats.MiniSeed;

/// <summary>
/// Steim compression: frames of sixteen words, of which the first says in two bits each how the others pack their
/// differences. In the first frame, words 1 and 2 are the first and the last sample.
/// </summary>
internal static class Steim
{
    public const int FrameLength = 64;

    /// <summary>Steim-2's packings by number of differences: their width, the word's code, and its own top two bits.</summary>
    private static readonly (int Bits, uint Code, uint Top)[] Packings = [default, (30, 2, 1), (15, 2, 2), (10, 2, 3), (8, 1, 0), (6, 3, 0), (5, 3, 1), (4, 3, 2)];

    /// <returns>Null, or what is wrong.</returns>
    public static string? Decode(ReadOnlySpan<byte> payload, bool steim2, bool bigEndian, Span<double> samples)
    {
        var fields = new FieldReader(payload, bigEndian);
        int done = 0, value = 0;
        for (int frame = 0; frame + FrameLength <= payload.Length && done < samples.Length; frame += FrameLength)
        {
            uint codes = fields.UInt32(frame);
            for (int w = frame == 0 ? 3 : 1; w < 16 && done < samples.Length; w++)
            {
                int at = frame + 4 * w;
                uint code = (codes >> (30 - 2 * w)) & 3;

                // Little-endian writers leave whole bytes, and Steim-1's halves, in memory order.
                int word = code == 1 ? BinaryPrimitives.ReadInt32BigEndian(payload[at..])
                    : code == 2 && !steim2 ? fields.Int16(at) << 16 | fields.UInt16(at + 2)
                    : fields.Int32(at);
                (int count, int bits) = (code, steim2, word >>> 30) switch
                {
                    (0, _, _) => (0, 0),
                    (1, _, _) => (4, 8),
                    (2, false, _) => (2, 16),
                    (3, false, _) => (1, 32),
                    (2, true, > 0 and int top) => (top, Packings[top].Bits),
                    (3, true, < 3 and int top) => (5 + top, 6 - top),
                    _ => (-1, 0),
                };
                if (count < 0)
                {
                    return "its Steim frames are damaged";
                }

                for (; count > 0 && done < samples.Length; count--)
                {
                    // The first difference refers to the previous record.
                    value = done == 0 ? fields.Int32(4) : value + (word << (32 - count * bits) >> (32 - bits));
                    samples[done++] = value;
                }
            }
        }

        return done < samples.Length ? "it holds fewer samples than its header says"
            : done > 0 && value != fields.Int32(8) ? "its samples do not add up to its check value"
            : null;
    }

    /// <summary>Fills zeroed frames with Steim-2, until they are full or a difference needs more than 30 bits.</summary>
    /// <returns>The number of samples written, which is at least one.</returns>
    public static int Encode2(ReadOnlySpan<int> samples, Span<byte> payload)
    {
        int done = 0;
        for (int frame = 0; frame + FrameLength <= payload.Length; frame += FrameLength)
        {
            uint codes = 0;
            for (int w = frame == 0 ? 3 : 1; w < 16; w++)
            {
                int count = Math.Min(7, samples.Length - done);
                while (count > 0 && !Fit(samples, done, count))
                {
                    count--;
                }

                if (count == 0)
                {
                    break;
                }

                (int bits, uint code, uint top) = Packings[count];
                uint word = 0;
                for (int i = 0; i < count; i++)
                {
                    word = word << bits | ((uint)Difference(samples, done++) & ((1u << bits) - 1));
                }

                BinaryPrimitives.WriteUInt32BigEndian(payload[(frame + 4 * w)..], top << 30 | word);
                codes |= code << (30 - 2 * w);
            }

            BinaryPrimitives.WriteUInt32BigEndian(payload[frame..], codes);
        }

        BinaryPrimitives.WriteInt32BigEndian(payload[4..], samples[0]);
        BinaryPrimitives.WriteInt32BigEndian(payload[8..], samples[done - 1]);
        return done;
    }

    private static long Difference(ReadOnlySpan<int> samples, int i) => i == 0 ? 0 : (long)samples[i] - samples[i - 1];

    private static bool Fit(ReadOnlySpan<int> samples, int from, int count)
    {
        for (int i = from; i < from + count; i++)
        {
            if (Difference(samples, i) >> (Packings[count].Bits - 1) is not (0 or -1))
            {
                return false;
            }
        }

        return true;
    }
}
