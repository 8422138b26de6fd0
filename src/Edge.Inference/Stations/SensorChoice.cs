using Edge.Acquisition.Streams;
using Edge.Inference.GroundMotion;

namespace Edge.Inference.Stations;

/// <summary>Finds the sensor of known gain that a station should warn from now. Of sound ones that is an accelerometer, since it does not clip.</summary>
internal sealed class SensorChoice(List<Sensor> sensors)
{
    /// <summary>The longest that a shipped detector, or the measure of ground motion, needs to find its bearings.</summary>
    public const double WarmUpS = 4;

    // In order of preference.
    private SensorWatch[] watches = [];
    private bool stale = true;

    /// <summary>From the best to the worst.</summary>
    private enum Fitness
    {
        Sound,
        NoVertical,
        New,
        Late,
        Unusable,
    }

    /// <summary>Whether its data are those of the present, and could raise an alarm.</summary>
    public static bool IsFit(SensorWatch watch) => FitnessOf(watch) < Fitness.Late;

    public void ForgetGains() => stale = true;

    /// <returns>Null if the sensor's gain is not known.</returns>
    public SensorWatch? WatchOf(Sensor sensor)
    {
        foreach (SensorWatch watch in watches)
        {
            if (watch.Sensor == sensor)
            {
                return watch;
            }
        }

        return null;
    }

    /// <param name="lead">The one that has warned so far.</param>
    /// <returns>Null if no gain is known.</returns>
    public SensorWatch? Best(SensorWatch? lead, bool isAlarmed)
    {
        if (stale)
        {
            FindGains();
        }

        if (watches.Length < 2)
        {
            return watches.Length == 0 ? null : watches[0];
        }

        SensorWatch best = watches[0];
        Fitness bestFitness = Fitness.Unusable;
        foreach (SensorWatch watch in watches)
        {
            Fitness fitness = FitnessOf(watch);

            // A geophone may have raised the alarm, but it cannot measure strong shaking.
            if (isAlarmed && watch.IsAccelerometer && lead is { IsAccelerometer: false } && fitness <= Fitness.NoVertical)
            {
                return watch;
            }

            // Otherwise no better sensor is worth a move in the middle of an earthquake, which ends its measurement.
            if (watch == lead && fitness < Fitness.Late && (isAlarmed || watch.Sensor.Station.InEvent))
            {
                return watch;
            }

            // Nor is one late sensor worth leaving for another.
            if (fitness < bestFitness || (watch == lead && fitness == Fitness.Late && bestFitness == Fitness.Late))
            {
                best = watch;
                bestFitness = fitness;
            }
        }

        return best;
    }

    private static Fitness FitnessOf(SensorWatch watch)
    {
        if (watch.State is not (CoverageState.Watching or CoverageState.WarmingUp))
        {
            return Fitness.Unusable;
        }

        if (watch.Sensor.Pace.IsLate)
        {
            return Fitness.Late;
        }

        if (watch.Sensor.Pace.IsNew)
        {
            return Fitness.New;
        }

        return (watch.LiveAxes & Axes.Vertical) == 0 ? Fitness.NoVertical : Fitness.Sound;
    }

    private void FindGains()
    {
        stale = false;
        watches =
        [
            .. from sensor in sensors
               where sensor.Gain is not null
               let stated = sensor.Gain!.Value
               let gain = new SensorGain(stated.Kind, stated.CountsPerUnit, stated.CountsPerUnit, stated.CountsPerUnit)
               orderby gain.Kind != MotionKind.Acceleration, sensor.Code is ['L' or 'V' or 'U' or 'M', ..], sensor.Code is ['B', ..], sensor.Code
               select WatchOf(sensor) is { } known && known.Gain == gain ? known : new SensorWatch(sensor, gain),
        ];
    }
}
