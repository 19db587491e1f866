using StreamRouting.Core.Networks;

namespace StreamRouting.TestSupport.ClosedLoop;

/// <summary>One simulated driver. The simulator moves it, and advice may replace the end of its route.</summary>
internal sealed class Motorist(int id, int depart, NodeId destination, List<LinkId> route, bool isGuided)
{
    public int Id => id;

    /// <summary>The second at which it wants to enter.</summary>
    public int Depart => depart;

    public NodeId Destination => destination;

    public List<LinkId> Route => route;

    public bool IsGuided => isGuided;

    /// <summary>The place in the route of the last link that can no longer be changed.</summary>
    public int Committed { get; set; }

    public int? Arrived { get; set; }
}

/// <summary>What vehicles did on a link in a minute, from which Edie's definitions give flow and speed.</summary>
internal readonly record struct LinkMinute(double VehicleMetres, double VehicleSeconds);

/// <summary>A traffic simulator for one morning.</summary>
internal interface ITraffic : IDisposable
{
    /// <summary>Runs for a minute, and gives each link's totals.</summary>
    /// <param name="departing">Those who set out in this minute, in order.</param>
    /// <param name="rerouted">Those under way whose route has changed.</param>
    LinkMinute[] Advance(IReadOnlyList<Motorist> departing, IReadOnlyList<Motorist> rerouted);
}
