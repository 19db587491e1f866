using StreamRouting.Core.Flows;

namespace StreamRouting.Core.Guidance;

/// <summary>The least and the greatest share of a junction's traffic that may be following the advice.</summary>
internal readonly record struct FollowerShare(double Least, double Most)
{
    public bool AreFew => Most < 0.15;

    public bool AreSeen => Least >= 0.05;
}

/// <summary>
/// Estimates how much of the traffic follows the advice for one destination, from how the roads answered its changes.
/// </summary>
internal sealed class Compliance
{
    private const double ForgetSeconds = 2 * 3600;

    private double squares;
    private double products;
    private double overloaded;

    /// <summary>
    /// The slope of the counted shares on the advised ones, give or take its standard error. Until advice has changed,
    /// anything from nobody to everybody may be following.
    /// </summary>
    public FollowerShare FromFlows
    {
        get
        {
            var slope = products / (squares + 1);
            var error = 1 / Math.Sqrt(squares + 1);
            return new(Math.Clamp(slope - error, 0, 1), Math.Clamp(slope + error, 0, 1));
        }
    }

    /// <summary>Where nothing is counted, nobody is taken to follow until a way has filled on being advised.</summary>
    public FollowerShare FromSpeeds => new(overloaded, overloaded);

    /// <summary>Notes by how much an exit's advised and counted shares were above their means.</summary>
    public void AddCount(double advised, double counted, double vehicles)
    {
        squares += vehicles * advised * advised;
        products += vehicles * advised * counted;
    }

    /// <summary>Notes that a way filled when the advice turned to it, as it would if everybody followed.</summary>
    public void AddOverload() => overloaded = 1;

    public void Age(double seconds)
    {
        var kept = Smoothing.Towards(1, 0, seconds, ForgetSeconds);
        squares *= kept;
        products *= kept;
        overloaded *= kept;
    }
}
