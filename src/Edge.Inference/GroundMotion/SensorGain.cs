using Edge.Acquisition.Streams;

namespace Edge.Inference.GroundMotion;

/// <summary>Counts per m/s² or per m/s of each component. A component whose gain is zero or NaN is left out.</summary>
internal readonly record struct SensorGain(MotionKind Kind, double Z, double N, double E);
