// TorchSharp can free an argument in mid-call when another thread starts a garbage collection.
[assembly: Xunit.v3.Parallelization(Mode = Xunit.Sdk.ParallelMode.None)]
