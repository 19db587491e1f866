using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Tests.Guidance;

public class EarliestArrivalsTests
{
    [Fact]
    public void A_search_aimed_at_a_destination_arrives_as_one_that_goes_everywhere_whatever_is_closed()
    {
        var random = new Random(1);
        var found = 0;
        var cutOff = 0;
        for (var round = 0; round < 20; round++)
        {
            var town = Town.Grid(12, () => random.Next(20, 200));
            var network = town.Network;
            var goal = new NodeId(random.Next(town.Network.Nodes.Length));
            foreach (var link in network.Links)
            {
                town.Live(link.Id, (float)link.FreeFlowSeconds * (0.8f + (2 * random.NextSingle())));
                if (link.To == goal || random.Next(6) == 0)
                {
                    town.Report(link.Id, random.Next(3), random.Next(5, 40));
                }
            }

            var forecast = Forecast.For(town.Conditions, town.Now, 25);
            var aimed = EarliestArrivals.Towards(goal, forecast, Vehicle.Any);
            var plain = new EarliestArrivals(network.Roads, forecast);
            foreach (var from in network.NodeIds.Select(node => new Approach(node, null)))
            {
                var arrival = plain.From(from, 0).ArrivalAt(goal);
                Assert.Equal(arrival, aimed.From(from, 0, goal).ArrivalAt(goal));
                Assert.Equal(plain.RouteTo(goal), aimed.RouteTo(goal));
                (found, cutOff) = double.IsFinite(arrival) ? (found + 1, cutOff) : (found, cutOff + 1);
            }
        }

        Assert.True(found > 300 && cutOff > 300, $"{found} routes were found and {cutOff} cut off.");
    }
}
