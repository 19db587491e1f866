using System.Runtime.ExceptionServices;

namespace StreamRouting.Analysis;

/// <summary>Runs independent jobs on all processors, and fails as a plain loop would.</summary>
internal static class ParallelJobs
{
    public static void For(int count, bool inParallel, Action<int> job, CancellationToken cancellation)
    {
        if (!inParallel)
        {
            for (var at = 0; at < count; at++)
            {
                cancellation.ThrowIfCancellationRequested();
                job(at);
            }

            return;
        }

        try
        {
            var options = new ParallelOptions
            {
                CancellationToken = cancellation,
                MaxDegreeOfParallelism = Environment.ProcessorCount,
            };
            Parallel.For(0, count, options, job);
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}
