namespace Edge.Acquisition;

/// <summary>
/// Allocates the large arrays that last as long as a sensor does. On the pinned heap the collector never copies them, and
/// they no longer lie between the small objects that each packet visits. A gateway's time goes mostly on fetching those.
/// </summary>
internal static class Bulk
{
    public static T[] Array<T>(int length)
        where T : unmanaged => GC.AllocateArray<T>(length, pinned: true);
}
