using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.TestSupport;

/// <summary>A vehicle that drives some links at known speeds, and the noisy fixes that it would send.</summary>
internal sealed class SimulatedDrive(RoadNetwork network, IReadOnlyList<LinkId> route, Func<LinkId, Speed> speedOn)
{
    private readonly double[] seconds =
    [
        .. route.Select(link => network[link].LengthMetres / speedOn(link).MetresPerSecond),
    ];

    public IReadOnlyList<LinkId> Route => route;

    public double Seconds => seconds.Sum();

    /// <summary>The quickest legal way from one link to another at these costs, or none.</summary>
    public static List<LinkId> Quickest(RoadNetwork network, LinkId first, LinkId last, Func<LinkId, double> cost)
    {
        var queue = new PriorityQueue<(LinkId Link, LinkId? From), double>([((first, null), 0)]);
        var before = new Dictionary<LinkId, LinkId?>();
        while (queue.TryDequeue(out var step, out var total) && !before.ContainsKey(last))
        {
            var exits = before.TryAdd(step.Link, step.From) ? network.Outgoing(network[step.Link].To).ToArray() : [];
            queue.EnqueueRange(
                exits
                    .Where(exit => !network.BannedTurns.Contains(new Turn(step.Link, exit)))
                    .Select(exit => ((exit, (LinkId?)step.Link), total + cost(exit)))
            );
        }

        var route = new List<LinkId>();
        for (LinkId? link = before.ContainsKey(last) ? last : null; link is { } known; link = before[known])
        {
            route.Insert(0, known);
        }

        return route;
    }

    /// <summary>Which link of the route the vehicle is on after so long, and how far along it, from 0 to 1.</summary>
    public (int Index, double Along) After(double elapsed)
    {
        var index = 0;
        for (; index < seconds.Length - 1 && elapsed >= seconds[index]; index++)
        {
            elapsed -= seconds[index];
        }

        return (index, Math.Min(1, elapsed / seconds[index]));
    }

    /// <summary>Fixes with normal noise of this standard deviation both east and north, and no heading.</summary>
    public List<ProbeFix> Fixes(
        string vehicle,
        Instant start,
        double everySeconds,
        double noiseMetres,
        Random random
    ) =>
        [
            .. Enumerable
                .Range(0, (int)Math.Round(Seconds / everySeconds, 6) + 1)
                .Select(count =>
                {
                    var (index, along) = After(count * everySeconds);
                    var shape = network.ShapeOf(route[index]);
                    return new ProbeFix(
                        vehicle,
                        start + Duration.FromSeconds(count * everySeconds),
                        Blur(shape.At(along * shape.Metres()), noiseMetres, random)
                    );
                }),
        ];

    public static GeoPoint Blur(GeoPoint place, double noiseMetres, Random random)
    {
        var radius = noiseMetres * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble()));
        var turn = 2 * random.NextDouble();
        return new LocalPlane(place).ToPlace(radius * double.CosPi(turn), radius * double.SinPi(turn));
    }
}
