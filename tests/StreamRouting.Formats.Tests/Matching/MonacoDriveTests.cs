using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;

namespace StreamRouting.Formats.Tests.Matching;

/// <summary>Map matching on real streets: hairpins, tunnels and roads stacked on a hillside.</summary>
public sealed class MonacoDriveTests
{
    private static readonly Instant Start = Instant.FromUtc(2025, 3, 4, 8, 0);

    private static readonly Lazy<RoadNetwork> Imported = new(() =>
        NetworkImport.Read(Repository.Shared("data/samples/osm/monaco-latest.osm.pbf"), new(), _ => { }).Network
    );

    private readonly RoadNetwork monaco = Imported.Value;
    private readonly Random random = new(1);

    [Theory]
    [InlineData(15, 15, 200, 0.95)]
    [InlineData(5, 5, 40, 0.95)]
    [InlineData(15, 60, 100, 0.85)]
    public void Most_of_the_distance_is_matched_to_the_right_link(
        double noiseMetres,
        int everySeconds,
        int count,
        double share
    )
    {
        var limits = new ProbeLimits();
        var model = new MatchModel(monaco, limits);
        var driven = 0.0;
        var matched = 0.0;
        var right = 0.0;
        foreach (var drive in Drives(count))
        {
            var fixes = drive.Fixes("car", Start, everySeconds, noiseMetres, random);
            var legs = new List<MatchedLeg>();
            var trail = new VehicleTrace(model, limits, legs.Add);
            fixes.ForEach(fix => trail.Add(fix));
            trail.Finish();

            var truth = TrueMetres(drive, (fixes[^1].Time - Start).TotalSeconds);
            var found = MatchedMetres(legs);
            driven += truth.Values.Sum();
            matched += found.Values.Sum();
            right += truth.Sum(link => Math.Min(link.Value, found.GetValueOrDefault(link.Key)));
        }

        TestContext.Current.TestOutputHelper!.WriteLine(
            $"{driven / 1000:0} km: {right / driven:P2} found, {right / matched:P2} of the matched is right"
        );
        Assert.InRange(right / driven, share, 1);
        Assert.InRange(right / matched, share, 1);
    }

    [Fact]
    public void The_paces_of_many_drives_add_up_to_the_true_time_of_a_route()
    {
        var speeds = monaco.LinkIds.ToDictionary(
            link => link,
            link => new Speed(monaco[link].FreeSpeed.Kph * (0.4 + (0.6 * random.NextDouble())))
        );
        var drives = Drives(120)
            .Select(drive => new SimulatedDrive(monaco, drive.Route, link => speeds[link]))
            .ToList();
        var tracker = new ProbeTracker(monaco, new ProbeLimits());
        var fixes = drives
            .SelectMany((drive, car) => drive.Fixes($"car{car}", Start + Duration.FromSeconds(car), 15, 15, random))
            .OrderBy(fix => fix.Time);

        var paces = fixes
            .SelectMany(tracker.Add)
            .ToList()
            .Concat(tracker.Flush())
            .GroupBy(each => each.Link, each => each.Sample.Pace)
            .ToDictionary(link => link.Key, link => link.Average());

        var errors = drives
            .Select(drive => drive.Route.Where(paces.ContainsKey).ToList())
            .Select(links =>
                (
                    links.Sum(link => monaco[link].LengthMetres * paces[link])
                    / links.Sum(link => monaco[link].LengthMetres * Sample.PaceOf(speeds[link]))
                ) - 1
            )
            .ToList();
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"bias {errors.Average():P1}, mean error {errors.Average(Math.Abs):P1}"
        );
        Assert.InRange(errors.Average(), -0.03, 0.03);
        Assert.InRange(errors.Average(Math.Abs), 0, 0.05);
    }

    // Each driver has a taste of their own in roads, so the routes are not all the quickest, and goes at 50 to 110 % of
    // the limit.
    private IEnumerable<SimulatedDrive> Drives(int count) =>
        Enumerable
            .Range(0, int.MaxValue)
            .Select(_ => monaco.Links.Select(link => link.FreeFlowSeconds * (0.5 + random.NextDouble())).ToArray())
            .Select(costs => SimulatedDrive.Quickest(monaco, AnyLink(), AnyLink(), link => costs[link.Index]))
            .Where(route => route.Sum(link => monaco[link].LengthMetres) > 1000)
            .Select(route => new SimulatedDrive(monaco, route, link => new Speed(
                monaco[link].FreeSpeed.Kph * (0.5 + (0.6 * random.NextDouble()))
            )))
            .Take(count);

    private LinkId AnyLink() => new(random.Next(monaco.Links.Length));

    private Dictionary<LinkId, double> TrueMetres(SimulatedDrive drive, double seconds)
    {
        var (last, along) = drive.After(seconds);
        return Metres(drive.Route.Take(last + 1).Select((link, index) => (link, index == last ? along : 1)));
    }

    private Dictionary<LinkId, double> MatchedMetres(List<MatchedLeg> legs) =>
        Metres(
            legs.SelectMany(leg =>
                leg.Between is null
                    ? [(leg.From.Link, leg.To.Along - leg.From.Along)]
                    : leg
                        .Between.Select(link => (link, 1.0))
                        .Append((leg.From.Link, 1 - leg.From.Along))
                        .Append((leg.To.Link, leg.To.Along))
            )
        );

    private Dictionary<LinkId, double> Metres(IEnumerable<(LinkId Link, double Share)> parts) =>
        parts
            .GroupBy(part => part.Link, part => part.Share)
            .ToDictionary(link => link.Key, link => Math.Abs(link.Sum()) * monaco[link.Key].LengthMetres);
}
