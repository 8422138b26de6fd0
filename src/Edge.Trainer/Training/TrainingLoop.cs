using System.Diagnostics;
using Edge.Acquisition;
using Spectre.Console;
using TorchSharp;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Edge.Trainer.Training;

/// <param name="Folder">Where the checkpoint is kept. A run that finds its own checkpoint there goes on from it.</param>
internal sealed record TrainingRun(string Folder, CheckpointInfo Info)
{
    public int CheckpointEvery { get; init; } = 1000;

    /// <summary>Null lets libtorch use every core.</summary>
    public int? Threads { get; init; }
}

/// <summary>Trains a task, on CUDA where there is one. Each step's chance comes from the seed and the step's number alone.</summary>
internal static class TrainingLoop
{
    private const double MaxGradientNorm = 5;

    private static readonly IAnsiConsole Terminal = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) });

    /// <summary>Call before making a network, so that its first weights follow from the seed.</summary>
    public static void Seed(TrainingRun run)
    {
        if (run.Threads is { } threads)
        {
            set_num_threads(threads);
        }

        manual_seed(run.Info.Seed);
    }

    /// <summary>Leaves the network trained, on the CPU and in evaluation mode. When cancelled it keeps its last checkpoint.</summary>
    public static void Run(ITrainingTask task, TrainingRun run, CancellationToken cancellation = default)
    {
        TorchLog.KeepToErrors();
        Device device = cuda.is_available() ? CUDA : CPU;
        task.Network.to(device);
        Parameter[] trained = [.. task.Network.parameters().Where(parameter => parameter.requires_grad)];
        using AdamW optimizer = optim.AdamW(trained, task.LearningRate(0), weight_decay: task.WeightDecay);
        int step = Resume(task, run, optimizer);
        Log($"{run.Info.Network}: {trained.Sum(parameter => parameter.numel()):N0} parameters to train on {device}, from step {step} of {run.Info.Steps}");
        bool stop = step > 0 && step < run.Info.Steps && Review(task, device).Stop;

        WithProgress(step, run.Info.Steps, advance =>
        {
            while (step < run.Info.Steps && !stop)
            {
                int count = Math.Min(run.CheckpointEvery - step % run.CheckpointEvery, run.Info.Steps - step);
                var clock = Stopwatch.StartNew();
                double loss = 0;
                for (int last = step + count; step < last; step++)
                {
                    cancellation.ThrowIfCancellationRequested();
                    loss += Step(task, run.Info, step, optimizer, trained, device) / count;
                    advance();
                }

                double rate = count / clock.Elapsed.TotalSeconds;
                Review review = Review(task, device);
                stop = review.Stop;
                Checkpoint.Of(run.Info with { Step = step }, task.Network, optimizer).Save(run.Folder);
                Log($"step {step}: loss {loss:F4}, {rate:F1} steps/s; {review.Summary}");
            }
        });

        task.Network.to(CPU).eval();
    }

    private static int Resume(ITrainingTask task, TrainingRun run, OptimizerHelper optimizer)
    {
        if (!File.Exists(Path.Combine(run.Folder, Checkpoint.FileName)))
        {
            return 0;
        }

        Checkpoint saved = Checkpoint.Load(run.Folder);
        (CheckpointInfo was, CheckpointInfo now) = (saved.Info, run.Info);
        if ((was.Network, was.Seed, was.Steps) != (now.Network, now.Seed, now.Steps) || !was.Settings.ToHashSet().SetEquals(now.Settings))
        {
            throw new InputException($"{run.Folder}: holds another run ({was.Network}, seed {was.Seed}, {was.Steps} steps). Repeat that run's options to resume it, or choose another --out.");
        }

        saved.Restore(task.Network, optimizer);
        return was.Step;
    }

    private static double Step(ITrainingTask task, CheckpointInfo info, int step, OptimizerHelper optimizer, Parameter[] trained, Device device)
    {
        using DisposeScope scope = NewDisposeScope();
        int seed = Scramble(info.Seed, step);
        manual_seed(seed);
        foreach (var group in optimizer.ParamGroups)
        {
            group.LearningRate = task.LearningRate((step + 0.5) / info.Steps);
        }

        task.Network.train();
        optimizer.zero_grad();
        Tensor loss = task.Loss(new Random(seed), device);
        loss.backward();
        nn.utils.clip_grad_norm_(trained, MaxGradientNorm);
        optimizer.step();
        return loss.item<float>() is var value && float.IsFinite(value) ? value
            : throw new InputException($"the loss is not a number at step {step}: look for damaged records in the data set.");
    }

    // System.Random gives related sequences for neighbouring seeds, so the pair goes through SplitMix64's finaliser first.
    private static int Scramble(int seed, int step)
    {
        ulong x = ((ulong)(uint)seed << 32 | (uint)step) + 0x9E3779B97F4A7C15;
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9;
        x = (x ^ x >> 27) * 0x94D049BB133111EB;
        return (int)((x ^ x >> 31) >> 33);
    }

    private static Review Review(ITrainingTask task, Device device)
    {
        using DisposeScope scope = NewDisposeScope();
        using IDisposable noGradients = no_grad();
        task.Network.eval();
        return task.Review(device);
    }

    private static void WithProgress(int done, int steps, Action<Action> work)
    {
        if (Console.IsErrorRedirected)
        {
            work(() => { });
            return;
        }

        Terminal.Progress().Columns(new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn()).Start(context =>
        {
            ProgressTask bar = context.AddTask("training", maxValue: steps).Value(done);
            work(() => bar.Increment(1));
        });
    }

    private static void Log(FormattableString line)
    {
        string text = FormattableString.Invariant(line);
        if (Console.IsErrorRedirected)
        {
            Console.Error.WriteLine(text);
        }
        else
        {
            Terminal.WriteLine(text);
        }
    }
}
