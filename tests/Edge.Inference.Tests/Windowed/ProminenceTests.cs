using Edge.Inference.Windowed;

namespace Edge.Inference.Tests.Windowed;

public sealed class ProminenceTests
{
    [Theory]
    [InlineData(new float[] { 0, 1, 5, 1, 0 }, new float[] { 0, 0, 1, 0, 0 })]
    [InlineData(new float[] { 0, 6, 0, 4, 0 }, new[] { 0, 0.6f, 0, 0.4f, 0 })]
    [InlineData(new float[] { 0, 9, 7, 8, 0 }, new[] { 0, 0.9f, 0, 0, 0 })]
    [InlineData(new float[] { 1, 2, 3 }, new float[] { 0, 0, 1 })]
    [InlineData(new float[] { 2, 2, 2 }, new float[] { 0, 0, 0 })]
    public void A_peak_is_kept_by_its_share_of_the_prominence_and_not_by_its_height(float[] curve, float[] expected)
    {
        var confidences = new float[curve.Length];
        Prominence.Confidences(curve, confidences);

        Assert.Equal(expected, confidences);
    }
}
