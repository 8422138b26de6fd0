using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Alarms;
using Edge.Inference.GroundMotion;

namespace Edge.Inference.Stations;

/// <summary>A sensor of known gain, and the monitor of its present stream. What it knows of the sensor's noise outlives the stream.</summary>
internal sealed class SensorWatch(Sensor sensor, SensorGain gain)
{
    public Sensor Sensor => sensor;

    public SensorGain Gain => gain;

    public NoiseFloor Noise { get; } = new();

    public GroundMotionMonitor? Monitor { get; set; }

    public Axes LiveAxes =>
        (gain.Measures(Component.Vertical, sensor.LatestFlaws) ? Axes.Vertical : 0)
        | (gain.Measures(Component.North, sensor.LatestFlaws) ? Axes.North : 0)
        | (gain.Measures(Component.East, sensor.LatestFlaws) ? Axes.East : 0);

    public bool IsAccelerometer => gain.Kind == MotionKind.Acceleration;

    public CoverageState State
    {
        get
        {
            if (sensor.Pace.IsSilent)
            {
                return CoverageState.Silent;
            }

            if (LiveAxes == Axes.None)
            {
                return CoverageState.Flat;
            }

            if ((sensor.LatestFlaws & SampleFlaws.Calibration) != 0)
            {
                return CoverageState.Calibrating;
            }

            return sensor.LiveS < SensorChoice.WarmUpS ? CoverageState.WarmingUp : CoverageState.Watching;
        }
    }
}
