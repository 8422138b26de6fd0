using Microsoft.ML.OnnxRuntime;

namespace Edge.Inference.Runtime;

/// <summary>A session tied to the memory that it reads and writes. It does not own the model.</summary>
internal sealed class BoundSession : IDisposable
{
    private readonly List<IDisposable> natives = [];
    private readonly Action<int> run;

    /// <exception cref="OnnxRuntimeException">The graph has no tensor of one of the names.</exception>
    public BoundSession(OnnxModel model, GraphTensors tensors)
    {
        Model = model;
        try
        {
            run = model.FixedRows is { } rows ? PassEachTime(tensors, rows) : BindOnce(tensors);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public OnnxModel Model { get; }

    public void Run(int rows) => run(rows);

    public void Dispose() => natives.ForEach(native => native.Dispose());

    /// <summary>Neither allocates nor copies. A binding has a fixed shape, so each batch size gets its own view of the same memory.</summary>
    private Action<int> BindOnce(GraphTensors tensors)
    {
        var bindings = new OrtIoBinding[tensors.MaxRows];
        for (int rows = 1; rows <= bindings.Length; rows++)
        {
            OrtIoBinding binding = bindings[rows - 1] = Keep(Model.Session.CreateIoBinding());
            Array.ForEach(tensors.Inputs, input => binding.BindInput(input.Name, Keep(input.View(rows))));
            Array.ForEach(tensors.Outputs, output => binding.BindOutput(output.Name, Keep(output.View(rows))));
        }

        return rows => Model.Session.RunWithBinding(Model.RunOptions, bindings[rows - 1]);
    }

    /// <summary>
    /// For a GPU, to which a binding would copy the inputs only once, when it is made. The whole batch always runs:
    /// rows do not affect each other, and a new shape would make TensorRT build its engine again.
    /// </summary>
    private Action<int> PassEachTime(GraphTensors tensors, int rows)
    {
        string[] inputNames = Array.ConvertAll(tensors.Inputs, input => input.Name), outputNames = Array.ConvertAll(tensors.Outputs, output => output.Name);
        OrtValue[] inputs = Array.ConvertAll(tensors.Inputs, input => Keep(input.View(rows))), outputs = Array.ConvertAll(tensors.Outputs, output => Keep(output.View(rows)));
        return _ => Model.Session.Run(Model.RunOptions, inputNames, inputs, outputNames, outputs);
    }

    private T Keep<T>(T native)
        where T : IDisposable
    {
        natives.Add(native);
        return native;
    }
}
