namespace Edge.Acquisition.Sources;

/// <summary>Bytes that have arrived and are not yet parsed, kept in one piece so that records are read where they lie.</summary>
internal sealed class ReceiveBuffer(int capacity)
{
    private readonly byte[] bytes = GC.AllocateUninitializedArray<byte>(capacity);
    private int start, end;

    public ReadOnlySpan<byte> Unread => bytes.AsSpan(start..end);

    /// <summary>Makes room for the next read. Call <see cref="Filled"/> after it.</summary>
    public ArraySegment<byte> Room()
    {
        Unread.CopyTo(bytes);
        (start, end) = (0, end - start);
        return new ArraySegment<byte>(bytes, end, bytes.Length - end);
    }

    public void Filled(int count) => end += count;

    public void Consume(int count) => start += count;

    public void Clear() => start = end = 0;
}
