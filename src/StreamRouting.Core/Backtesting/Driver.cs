using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Backtesting;

/// <summary>A vehicle that asks the way wherever it has a choice.</summary>
/// <param name="trip">Where it goes.</param>
/// <param name="depart">When it leaves, on the day's clock.</param>
/// <param name="ask">Gives the next link from what is known at the driver's clock.</param>
/// <param name="arrive">Is told of the links driven and the time taken.</param>
internal sealed class Driver(
    BacktestTrip trip,
    double depart,
    Func<BacktestSnapshot, Driver, LinkId> ask,
    Action<List<LinkId>, double> arrive
)
{
    private readonly List<LinkId> links = [];
    private readonly double depart = depart;

    public BacktestTrip Trip => trip;

    public Approach Place { get; private set; } = new(trip.From, null);

    public double Clock { get; private set; } = depart;

    /// <summary>Drives until it has arrived, which it says, or must choose in a later interval.</summary>
    public bool DriveOn(RoadNetwork network, SteppedTimes truth, BacktestSnapshot known)
    {
        while (Place.Node != trip.To)
        {
            var ways = network.Roads.Graph.ArcsFrom(network.Roads.VertexOf(Place));
            if (ways.Length > 1 && SteppedTimes.IntervalAt(Clock) > known.Interval)
            {
                return false;
            }

            if (links.Count > 10 * network.Links.Length)
            {
                throw new InvalidOperationException(
                    $"A driver bound for {UserText.Quote(network[trip.To].Id)} is being sent in circles."
                );
            }

            links.Add(ways.Length == 1 ? network.Roads.Links[ways[0]] : ask(known, this));
            Clock = truth.Exit(links[^1], Clock + network.Roads.SpanOf(Place.From, links[^1]).TurnSeconds);
            Place = new Approach(network[links[^1]].To, links[^1]);
        }

        arrive(links, Clock - depart);
        return true;
    }
}
