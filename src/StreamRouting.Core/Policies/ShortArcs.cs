namespace StreamRouting.Core.Policies;

/// <summary>
/// An arc shorter than a step still moves the clock by one, so a policy could wait out a jam for nothing by going to
/// and fro on it. Such an arc is therefore charged for the time that it skips, twice, if it leads no nearer the
/// destination. Every loop has an arc like that, and a direct route has none, so its time stays unbiased.
/// </summary>
/// <param name="StepTime">The time that a step stands for.</param>
/// <param name="Lengths">By arc: fixed and positive measures by which "nearer" is judged.</param>
internal sealed record ShortArcs(float StepTime, double[] Lengths);
