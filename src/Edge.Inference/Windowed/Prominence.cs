using System.Numerics.Tensors;

namespace Edge.Inference.Windowed;

/// <summary>CPIC's choice among the peaks of a characteristic function.</summary>
internal static class Prominence
{
    /// <summary>
    /// Writes each peak's confidence, which is its share of the summed prominence. It is zero away from the peaks,
    /// and at each of n peaks whose share is not above 1 / (n + 1).
    /// </summary>
    public static void Confidences(ReadOnlySpan<float> curve, Span<float> confidences)
    {
        float lowest = TensorPrimitives.Min(curve), total = 0;
        int peaks = 0;
        for (int i = 0; i < curve.Length; i++)
        {
            bool peak = (i == 0 || curve[i] > curve[i - 1]) && (i == curve.Length - 1 || curve[i] >= curve[i + 1]);
            confidences[i] = peak ? curve[i] - Math.Max(Col(curve, i, -1, lowest), Col(curve, i, 1, lowest)) : 0;
            total += confidences[i];
            peaks += confidences[i] > 0 ? 1 : 0;
        }

        foreach (ref float confidence in confidences)
        {
            confidence = confidence * (peaks + 1) > total ? confidence / total : 0;
        }
    }

    // The lowest point on the way to higher ground. Beyond the ends the curve is taken to fall to its lowest.
    private static float Col(ReadOnlySpan<float> curve, int peak, int direction, float lowest)
    {
        float col = curve[peak];
        for (int i = peak + direction; i >= 0 && i < curve.Length; i += direction)
        {
            if (curve[i] > curve[peak])
            {
                return col;
            }

            col = Math.Min(col, curve[i]);
        }

        return lowest;
    }
}
