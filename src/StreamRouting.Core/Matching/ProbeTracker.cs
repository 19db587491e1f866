using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

internal readonly record struct LinkSample(LinkId Link, Sample Sample);

/// <summary>
/// Turns vehicles' fixes into paces on links, as they arrive. It is for one thread, and the same fixes in the same
/// order give the same paces. No vehicle's id leaves it.
/// </summary>
internal sealed class ProbeTracker(RoadNetwork network, ProbeLimits limits, Action<MatchedTrail>? ended = null)
{
    /// <summary>
    /// The time is the earliest of this many fixes, so that one wrong clock cannot end everyone's trail.
    /// </summary>
    private const int ClockFixes = 8;

    private readonly MatchModel model = new(network, limits);
    private readonly Dictionary<string, LinkedListNode<Vehicle>> vehicles = new(StringComparer.Ordinal);
    private readonly LinkedList<Vehicle> bySilence = [];
    private readonly Queue<Instant> recentTimes = new();
    private readonly List<LinkSample> measured = [];

    /// <summary>How many vehicles are being followed.</summary>
    public int Vehicles => vehicles.Count;

    /// <summary>
    /// The paces that this fix settles. They lag it by about <see cref="ProbeLimits.Lag"/>, and may be other vehicles'.
    /// </summary>
    public IReadOnlyList<LinkSample> Add(ProbeFix fix) => Add(fix, out _);

    public IReadOnlyList<LinkSample> Add(ProbeFix fix, out FixOutcome outcome)
    {
        var vehicle = Heard(fix.VehicleId);
        outcome = vehicle.Trail.Add(fix);
        if (vehicle.Trail.LastTime is null)
        {
            Forget(vehicle);
        }

        recentTimes.Enqueue(fix.Time);
        if (recentTimes.Count > ClockFixes)
        {
            recentTimes.Dequeue();
        }

        var now = recentTimes.Min();
        while (
            bySilence.First?.Value is { } quietest
            && (vehicles.Count > limits.MaxVehicles || now - quietest.Trail.LastTime > limits.MaxGap)
        )
        {
            Forget(quietest);
        }

        return TakeMeasured();
    }

    /// <summary>Ends every trail, as at the end of a replay, and gives the paces that were still waiting.</summary>
    public IReadOnlyList<LinkSample> Flush()
    {
        while (bySilence.First?.Value is { } vehicle)
        {
            Forget(vehicle);
        }

        return TakeMeasured();
    }

    private Vehicle Heard(string id)
    {
        if (vehicles.TryGetValue(id, out var entry))
        {
            bySilence.Remove(entry);
        }
        else
        {
            var meter = new PaceSampler(network, (link, sample) => measured.Add(new LinkSample(link, sample)));
            var trails = ended is null ? null : new TrailBuilder(limits, ended);
            var parking = new ParkingFilter(limits, leg =>
            {
                meter.Add(leg);
                trails?.Add(leg);
            });
            vehicles[id] = entry = new(new Vehicle(id, new VehicleTrace(model, limits, parking.Add), meter, trails));
        }

        bySilence.AddLast(entry);
        return entry.Value;
    }

    private void Forget(Vehicle vehicle)
    {
        vehicle.Trail.Finish();
        vehicle.Meter.Finish();
        vehicle.Trails?.Finish();
        vehicles.Remove(vehicle.Id, out var entry);
        bySilence.Remove(entry!);
    }

    private LinkSample[] TakeMeasured()
    {
        var taken = measured.ToArray();
        measured.Clear();
        return taken;
    }

    private sealed record Vehicle(string Id, VehicleTrace Trail, PaceSampler Meter, TrailBuilder? Trails);
}
