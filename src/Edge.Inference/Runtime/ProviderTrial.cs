using System.Text.Json;
using Edge.Acquisition;
using Edge.Inference.Bundles;

namespace Edge.Inference.Runtime;

/// <summary>Times a session on its bundle's test vectors.</summary>
internal static class ProviderTrial
{
    private const int WarmUpCalls = 3, MinCalls = 5, MaxCalls = 2000;

    private static readonly TimeSpan Budget = TimeSpan.FromSeconds(0.25);

    /// <exception cref="InputException">The bundle has no test vectors.</exception>
    public static TestCase Example(ModelBundle bundle)
    {
        try
        {
            return JsonSerializer.Deserialize<TestCase[]>(bundle.Read(SelfTest.FileName), Manifest.Json) is [{ Outputs.Count: > 0 } first, ..]
                ? first
                : throw new InputException($"{bundle.Manifest.Label}: it has no test vectors.");
        }
        catch (JsonException error)
        {
            throw new InputException($"{bundle.Manifest.Label}: its test vectors are damaged: {error.Message}", error);
        }
    }

    /// <summary>The median time of a call on so many rows, copies to and from a GPU included. It also warms the session up.</summary>
    public static TimeSpan Measure(ModelBundle bundle, OnnxModel model, int rows, TimeProvider time)
    {
        TestCase example = Example(bundle);
        int room = model.FixedRows ?? rows;
        GraphTensor Tile(TestTensor vectors)
        {
            var tensor = new GraphTensor(vectors.Name, [1, .. vectors.Shape[1..]], room);
            OnnxModel.Rows(vectors, 0, room).Values().CopyTo(tensor.Values, 0);
            return tensor;
        }

        using var session = new BoundSession(model, new GraphTensors([.. example.Inputs.Select(Tile)], [.. example.Outputs.Values.First().Select(Tile)]));
        for (int call = 0; call < WarmUpCalls; call++)
        {
            session.Run(rows);
        }

        var calls = new List<TimeSpan>();
        for (long began = time.GetTimestamp(); calls.Count < MinCalls || (calls.Count < MaxCalls && time.GetElapsedTime(began) < Budget);)
        {
            long before = time.GetTimestamp();
            session.Run(rows);
            calls.Add(time.GetElapsedTime(before));
        }

        return calls.Order().ElementAt(calls.Count / 2);
    }
}
