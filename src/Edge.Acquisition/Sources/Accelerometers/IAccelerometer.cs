using System.Numerics;

namespace Edge.Acquisition.Sources.Accelerometers;

/// <summary>
/// A three-axis chip that is measuring into its FIFO. It owns its bus. Any member may throw <see cref="IOException"/>,
/// after which the chip has to be set up afresh.
/// </summary>
internal interface IAccelerometer : IDisposable
{
    /// <summary>No FIFO holds more samples.</summary>
    const int MaxWaiting = 170;

    double CountsPerG { get; }

    /// <summary>The size of a reading at either end of the range.</summary>
    double FullScaleCounts { get; }

    /// <summary>Finds how many samples are waiting.</summary>
    /// <returns>False if the FIFO has overrun. It is then emptied.</returns>
    bool TryCount(out int waiting);

    /// <summary>Takes the oldest samples, in counts.</summary>
    void Read(Span<Vector3> samples);
}
