using Edge.Acquisition.Signal;
using Edge.Acquisition.Timeline;

namespace Edge.Acquisition.Simulation;

/// <summary>
/// One phase and its coda, by the stochastic method: white noise under an envelope, shaped to a Brune spectrum that
/// has spread and attenuated on its way. The shaping is done by causal filters, so nothing precedes the arrival.
/// </summary>
internal sealed class WaveTrain
{
    private const double RateHz = SampleRing.RateHz;
    private const double StressDropPa = 10e6;
    private const double DensityKgM3 = 2800;
    private const double QualityFactor = 400;
    private const double KappaS = 0.03;
    private const double FreeSurface = 2;
    private const double SiteAmplification = 2;
    private const double MeanRadiation = 0.55;
    private const double CodaLevel = 0.12;
    private const double CriticalDampingQ = 0.5;

    private readonly long start;
    private readonly long length;
    private readonly double riseS;
    private readonly double durationS;
    private readonly double[] scales;
    private readonly Biquad[] sources = new Biquad[3];
    private readonly Biquad[] paths = new Biquad[3];

    /// <param name="shares">How the amplitude divides among Z, N and E.</param>
    private WaveTrain(Earthquake quake, double arrivalS, double speedKmS, double cornerRatio, double riseShare, double[] shares)
    {
        double momentNm = Math.Pow(10, 1.5 * quake.Magnitude + 9.1);
        double cornerHz = Math.Min(30, cornerRatio * 0.49 * Earthquake.SSpeedKmS * 1000 * Math.Cbrt(StressDropPa / momentNm));
        durationS = 1 / cornerHz + 0.05 * quake.DistanceKm;
        riseS = riseShare * durationS;
        start = (long)Math.Round(arrivalS * RateHz);
        length = (long)(8 * CodaDecayS * RateHz);

        // A critically damped high-pass is exactly Brune's acceleration spectrum. The like low-pass follows
        // exp(-π f t*) closely until that has fallen to a twentieth.
        double tStarS = KappaS + quake.DistanceKm / (speedKmS * QualityFactor);
        Array.Fill(sources, Biquad.HighPass(cornerHz, RateHz, CriticalDampingQ));
        Array.Fill(paths, Biquad.LowPass(0.76 / (Math.PI * tStarS), RateHz, CriticalDampingQ));

        // The level of the Fourier spectrum above the corner, in m/s, which Parseval's theorem turns into the noise's.
        double plateau = MeanRadiation * FreeSurface * SiteAmplification * momentNm * Math.Pow(2 * Math.PI * cornerHz, 2)
            / (4 * Math.PI * DensityKgM3 * Math.Pow(speedKmS * 1000, 3) * quake.DistanceKm * 1000);
        const int Steps = 400;
        double stepS = 4 * durationS / Steps;
        double energyS = Enumerable.Range(0, Steps).Sum(i => Math.Pow(Envelope((i + 0.5) * stepS), 2)) * stepS;
        scales = Array.ConvertAll(shares, share => share * plateau * Math.Sqrt(RateHz / energyS));
    }

    private double CodaDecayS => 2 * durationS + 2;

    public static WaveTrain P(Earthquake quake) => new(quake, quake.PArrivalS, Earthquake.PSpeedKmS, 1.2, 0.04, [0.88, 0.36, 0.3]);

    public static WaveTrain S(Earthquake quake) => new(quake, quake.SArrivalS, Earthquake.SSpeedKmS, 1, 0.15, [0.33, 0.67, 0.67]);

    public bool IsOver(long index) => index >= start + length;

    /// <summary>Adds the acceleration at one sample to Z, N and E. Call it for each sample in turn.</summary>
    public void AddTo(Span<double> motion, long index, GaussianNoise noise)
    {
        if (index >= start && !IsOver(index))
        {
            double envelope = Envelope((index - start + 1) / RateHz);
            for (int c = 0; c < 3; c++)
            {
                motion[c] += paths[c].Next(sources[c].Next(scales[c] * envelope * noise.Next()));
            }
        }
    }

    private double Envelope(double t) => (1 - Math.Exp(-t / riseS)) * (Math.Exp(-Math.Pow(t / durationS, 2)) + CodaLevel * Math.Exp(-t / CodaDecayS));
}
