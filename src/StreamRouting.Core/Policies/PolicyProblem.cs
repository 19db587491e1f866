namespace StreamRouting.Core.Policies;

/// <summary>
/// A graph with its times, the weight of the standard deviation, and the places for which a policy is wanted.
/// </summary>
internal sealed record PolicyProblem(PolicyGraph Graph, ArcTimes Times, double Alpha, int[] Destinations)
{
    private const long MaxBytesInUse = 4L << 30;

    /// <summary>How many terms of the recurrence a solve adds up, taking every slot to be like the mean one.</summary>
    public double Terms => (double)Times.Outcomes.Length / Times.SlotCount * Times.LastStep * Destinations.Length;

    /// <summary>
    /// Solves the destinations a group at a time, and hands each table to <paramref name="read"/> with the range of
    /// destinations in its lanes. That may happen on several threads at once, and the table is then used again.
    /// </summary>
    public void Solve(int threads, KeptLabels kept, Action<PolicyTable, Range> read, CancellationToken cancellation)
    {
        var lanes = Math.Min(Destinations.Length, PolicyTable.MaxLanes);
        var groups = (Destinations.Length + lanes - 1) / lanes;
        var affordable = Math.Max(1, MaxBytesInUse / PolicyTable.BytesFor(Graph.VertexCount, Times.LastStep, lanes));
        var taken = -1;
        Parallel.For(0, Math.Min(Math.Min(threads, groups), affordable), _ =>
        {
            var table = new PolicyTable(Graph, Times, Alpha, lanes, kept);
            while (
                !cancellation.IsCancellationRequested && Interlocked.Increment(ref taken) is var group && group < groups
            )
            {
                var range = (group * lanes)..Math.Min((group + 1) * lanes, Destinations.Length);
                table.Solve(Destinations.AsSpan(range));
                read(table, range);
            }
        });
        cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>The sum of mean + α·sd at step 0, over every destination and every vertex that can reach it.</summary>
    public double Checksum(int threads, CancellationToken cancellation)
    {
        var sums = new double[Destinations.Length];
        Solve(threads, KeptLabels.Reachable, (table, range) => table.SumCosts(sums.AsSpan(range)), cancellation);
        return sums.Sum();
    }
}
