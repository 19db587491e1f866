using System.CommandLine;
using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Cli.Shell;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Cli.Studies;

internal static class CapacityCommand
{
    private const int LinksShown = 10;

    private static readonly TruckRules Usual = new();
    private static readonly Option<double> Trucks = NumberOption.Real(
        "--trucks",
        "SHARE",
        Usual.TruckShare,
        0,
        1,
        "The share of the demand that is trucks."
    );
    private static readonly Option<string> Risk = TextOption.One(
        "--truck-risk",
        "FILE",
        "A CSV of link_id,risk: the minutes that a truck on a link counts for."
    );
    private static readonly Option<double> Added = NumberOption.Real(
        "--max-added",
        "N",
        Usual.MaxAdded,
        0,
        1e6,
        "The most capacity that a link may be given, in cars an hour."
    );
    private static readonly Option<double> Building = Weight(
        "--building-weight",
        "a unit of capacity along a mile or km"
    );
    private static readonly Option<double> Excess = Weight(
        "--excess-weight",
        "a vehicle over 70 % of a link's capacity"
    );
    private static readonly Option<double> Fairness = Weight(
        "--fairness-weight",
        "a minute's delay on an allowed route"
    );
    private static readonly Option<int> Count = NumberOption.Whole(
        "--count",
        "K",
        3,
        1,
        50,
        "Allow each pair its K cheapest routes, besides the safer ones."
    );
    private static readonly Option<int> Starts = NumberOption.Whole(
        "--starts",
        "N",
        3,
        1,
        100,
        "How many starts the best is taken from."
    );
    private static readonly Option<string> Out = ResultFiles.Table("each link's cars, trucks and added capacity");

    public static Command Create() =>
        DemandOptions.Command(
            "capacity",
            "Assign cars and trucks, and say where to add capacity.",
            "study capacity --network SiouxFalls_net.tntp --demand SiouxFalls_trips.tntp --scale 0.4 --out "
                + "added.geojson",
            [Trucks, Risk, Added, Building, Excess, Fairness, Count, Starts, DemandOptions.Seed, Out],
            RunAsync
        );

    private static Option<double> Weight(string name, string what) =>
        NumberOption.Real(name, "W", 1, 0, 1e6, $"The vehicle-minutes that {what} counts for.");

    private static object?[] Cells(TruckLoad load) =>
        [load.Cars, load.Trucks, load.Added, load.Excess, load.CarCost, load.TruckCost];

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var problem = DemandOptions.Problem(parsed, cancellation);
        var network = problem.Network;
        var risks = parsed.GetValue(Risk) is { } path
            ? LinkValues.Read(path, network, "risk")
            : new double[network.Links.Length];
        var rules = new TruckRules
        {
            TruckShare = parsed.GetValue(Trucks),
            MaxAdded = parsed.GetValue(Added),
            Weights = new(1, parsed.GetValue(Fairness), parsed.GetValue(Excess), parsed.GetValue(Building)),
        };
        var (plan, routes) = await ProgressBar.RunAsync("Listing routes", report =>
        {
            using var assignment = new TruckAssignment(
                problem,
                TruckLink.Of(problem, risks),
                rules,
                parsed.GetValue(Count),
                cancellation
            );
            report("Assigning", 0);
            var starts = parsed.GetValue(Starts);
            var seed = parsed.GetValue(DemandOptions.Seed);
            return (
                assignment.Solve(starts, seed, share => report("Assigning", share), cancellation),
                assignment.RouteCount
            );
        });
        ResultFiles.Write(parsed, Out, () =>
            ResultTable.OfLinks(
                network,
                ["cars", "trucks", "added_capacity", "excess", "car_cost", "truck_cost"],
                link => Cells(plan.Links[link])
            )
        );
        var widened = plan
            .Links.Select(
                (load, link) =>
                    new
                    {
                        LinkId = network.Links[link].Id,
                        AddedCapacity = load.Added,
                        load.Excess,
                    }
            )
            .Where(link => link.AddedCapacity >= 0.5)
            .OrderByDescending(link => (link.AddedCapacity, link.Excess))
            .ToList();
        Output.Print(
            parsed,
            new
            {
                plan.Objective,
                Parts = plan.Objectives,
                Routes = routes,
                Widened = widened,
            },
            _ =>
            {
                var (travel, unfairness, excess, building) = plan.Objectives;
                TextReport.Line("routes", $"{routes:N0} for {problem.Pairs.Length:N0} pairs");
                TextReport.Line(
                    "objective",
                    $"{plan.Objective:N0}: travel {travel:N0}, unfairness {unfairness:N0}, excess {excess:N0}, "
                        + $"building {building:N0}"
                );
                TextReport.Line(
                    "widen",
                    $"{widened.Count:N0} links",
                    widened
                        .Take(LinksShown)
                        .Select(link =>
                            $"{link.LinkId} by {link.AddedCapacity:N0}"
                            + (link.Excess >= 0.5 ? $", and it is still {link.Excess:N0} over its target" : "")
                        )
                );
            }
        );
    }
}
