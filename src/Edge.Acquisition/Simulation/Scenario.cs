namespace Edge.Acquisition.Simulation;

/// <summary>A point source in a uniform crust.</summary>
/// <param name="PArrivalS">When P reaches the station, in seconds from the first sample.</param>
/// <param name="Magnitude">Moment magnitude.</param>
/// <param name="DistanceKm">From the hypocentre.</param>
internal sealed record Earthquake(double PArrivalS, double Magnitude = 6.7, double DistanceKm = 30)
{
    public const double PSpeedKmS = 6.06;
    public const double SSpeedKmS = 3.5;

    public double SArrivalS => PArrivalS + DistanceKm / SSpeedKmS - DistanceKm / PSpeedKmS;
}

/// <summary>What a simulated station feels. The same scenario always gives the same samples.</summary>
internal sealed record Scenario(int Seed, params IReadOnlyList<Earthquake> Earthquakes)
{
    /// <summary>The root mean square of each component's noise, in m/s².</summary>
    public double NoiseMS2 { get; init; } = 2e-4;

    /// <summary>The earthquakes come again at this interval, with new waveforms; null for once only.</summary>
    public double? RepeatS { get; init; }
}
