// TorchSharp can free an argument in mid-call when another thread starts a garbage collection.
[assembly: CollectionBehavior(DisableTestParallelization = true)]
