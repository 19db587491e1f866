using StreamRouting.Analysis.Paths;

namespace StreamRouting.Analysis.Roads;

/// <summary>
/// A user's own numbers for the links of a network, each by link index. Names are matched in any case.
/// </summary>
internal sealed class LinkData
{
    /// <summary>The most samples of all links together: 400 MB.</summary>
    public const int MaxSamples = 50_000_000;

    public const double MaxAmount = 1e12;

    /// <summary>Amounts that add along a path, never negative.</summary>
    public OrderedDictionary<string, double[]> Attributes { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>By class of vehicle, whether it may use each link.</summary>
    public Dictionary<string, bool[]> Allowed { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Aligned travel times.</summary>
    public double[][]? Samples { get; private set; }

    /// <summary>The links' time becomes the mean of these.</summary>
    public void SetSamples(double[][] samples)
    {
        Samples = samples;
        Attributes.Remove(PathProblem.Time);
        Attributes.Insert(0, PathProblem.Time, Array.ConvertAll(samples, each => Distributions.Samples.Mean(each)));
    }
}
