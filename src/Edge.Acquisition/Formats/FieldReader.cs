using System.Buffers.Binary;

namespace Edge.Acquisition.Formats;

/// <summary>Reads numbers at byte offsets, for formats that come in either byte order.</summary>
internal readonly ref struct FieldReader(ReadOnlySpan<byte> bytes, bool bigEndian)
{
    private readonly ReadOnlySpan<byte> bytes = bytes;

    public bool BigEndian => bigEndian;

    public short Int16(int at) => bigEndian ? BinaryPrimitives.ReadInt16BigEndian(bytes[at..]) : BinaryPrimitives.ReadInt16LittleEndian(bytes[at..]);

    public ushort UInt16(int at) => (ushort)Int16(at);

    public int Int24(int at) => bigEndian ? Int16(at) << 8 | bytes[at + 2] : Int16(at + 1) << 8 | bytes[at];

    public int Int32(int at) => bigEndian ? BinaryPrimitives.ReadInt32BigEndian(bytes[at..]) : BinaryPrimitives.ReadInt32LittleEndian(bytes[at..]);

    public uint UInt32(int at) => (uint)Int32(at);

    public float Single(int at) => BitConverter.Int32BitsToSingle(Int32(at));

    public double Double(int at) => bigEndian ? BinaryPrimitives.ReadDoubleBigEndian(bytes[at..]) : BinaryPrimitives.ReadDoubleLittleEndian(bytes[at..]);
}
