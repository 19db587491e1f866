using StreamRouting.Core.Networks;

namespace StreamRouting.TestSupport.ClosedLoop;

/// <summary>
/// A queue model in steps of a second. A vehicle crosses a link at about its free speed, and waits at the end for its
/// turn, a green light and room on the next link.
/// </summary>
internal sealed class QueueTraffic(Scenario scenario, bool incident, int seed) : ITraffic
{
    private const double SaturationPerSecond = 0.52;
    private const double MetresPerVehicle = 7.5;
    private const int CycleSeconds = 60;
    private const int GreenSeconds = 26;

    private readonly RoadNetwork network = scenario.Network;
    private readonly Random random = new(seed);
    private readonly Road[] roads = [.. scenario.Network.Links.Select(link => new Road(link))];
    private readonly List<Motorist> waiting = [];
    private int now;

    public LinkMinute[] Advance(IReadOnlyList<Motorist> departing, IReadOnlyList<Motorist> rerouted)
    {
        waiting.AddRange(departing);
        var totals = new LinkMinute[roads.Length];
        for (var end = now + 60; now < end; now++)
        {
            waiting.RemoveAll(motorist => motorist.Depart <= now && TryEnter(motorist, 0));
            for (var link = 0; link < roads.Length; link++)
            {
                if (roads[link].Vehicles.Count > 0)
                {
                    totals[link] = new(
                        totals[link].VehicleMetres + Move(roads[link]),
                        totals[link].VehicleSeconds + roads[link].Vehicles.Count
                    );
                    Discharge(new LinkId(link));
                }
            }
        }

        return totals;
    }

    public void Dispose() { }

    private static double Move(Road road)
    {
        var metres = 0.0;
        var limit = road.Link.LengthMetres;
        foreach (var vehicle in road.Vehicles)
        {
            var step = Math.Clamp(limit - vehicle.Metres, 0, vehicle.Speed);
            vehicle.Metres += step;
            metres += step;
            limit -= MetresPerVehicle / road.Lanes;
        }

        return metres;
    }

    private void Discharge(LinkId link)
    {
        var road = roads[link.Index];
        var isBlocked =
            incident && link == scenario.Blocked && now >= scenario.BlockedFrom && now < scenario.BlockedUntil;
        var lanes = isBlocked ? Math.Max(0.5, road.Lanes - 1) : road.Lanes;
        road.Credit = IsGreen(link) ? Math.Min(road.Credit + (lanes * SaturationPerSecond), lanes + 1) : 0;
        while (road.Credit >= 1 && road.Vehicles.TryPeek(out var first) && now >= first.Due)
        {
            var motorist = first.Motorist;
            if (motorist.Committed == motorist.Route.Count - 1)
            {
                motorist.Arrived = now;
            }
            else if (!TryEnter(motorist, motorist.Committed + 1))
            {
                return;
            }

            road.Vehicles.Dequeue();
            road.Credit--;
        }
    }

    // The approaches of a signal take turns in two phases.
    private bool IsGreen(LinkId link) =>
        network[link].To is var node
        && (
            network[node].Control != TrafficControl.Signal
            || (now + (Math.Min(1, network.Incoming(node).IndexOf(link)) * CycleSeconds / 2)) % CycleSeconds
                < GreenSeconds
        );

    private bool TryEnter(Motorist motorist, int place)
    {
        var road = roads[motorist.Route[place].Index];
        if (road.Vehicles.Count >= Math.Max(2, road.Lanes * road.Link.LengthMetres / MetresPerVehicle))
        {
            return false;
        }

        var speed = road.Link.FreeSpeed.MetresPerSecond * (0.9 + (0.15 * random.NextDouble()));
        motorist.Committed = place;
        road.Vehicles.Enqueue(new Vehicle(motorist, speed, now + (road.Link.LengthMetres / speed)));
        return true;
    }

    private sealed record Vehicle(Motorist Motorist, double Speed, double Due)
    {
        public double Metres { get; set; }
    }

    private sealed record Road(Link Link)
    {
        public int Lanes { get; } = Link.Lanes ?? 1;

        public Queue<Vehicle> Vehicles { get; } = [];

        /// <summary>How many may leave now.</summary>
        public double Credit { get; set; }
    }
}
