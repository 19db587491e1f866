using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

internal readonly record struct LinkSample(LinkId Link, Sample Sample);

/// <summary>Where in its stream a fix stood, and when it was taken from there.</summary>
internal readonly record struct FixReceipt(long Offset, Instant Time);

/// <summary>
/// Turns vehicles' fixes into paces on links, and into trails, as they arrive. What comes of a vehicle depends on its
/// own fixes alone, so vehicles may be interleaved in any way. It is for one thread. No vehicle's id leaves it.
/// </summary>
internal sealed class ProbeTracker(
    RoadNetwork network,
    ProbeLimits limits,
    Action<MatchedTrail>? ended = null,
    MatchModel? shared = null
)
{
    private readonly MatchModel model = shared ?? new(network, limits);
    private readonly Dictionary<string, LinkedListNode<Vehicle>> vehicles = new(StringComparer.Ordinal);
    private readonly LinkedList<Vehicle> bySilence = [];
    private readonly List<LinkSample> measured = [];
    private bool isRepeating;

    /// <summary>How many vehicles are being followed.</summary>
    public int Vehicles => vehicles.Count;

    /// <summary>
    /// The offset of the fix with which each of them was begun. Its fixes from there on give all that is held of it.
    /// </summary>
    public IEnumerable<long> Beginnings => bySilence.Select(vehicle => vehicle.FirstOffset);

    /// <summary>The paces that this fix settles. They lag it by about <see cref="ProbeLimits.Lag"/>.</summary>
    public IReadOnlyList<LinkSample> Add(ProbeFix fix) => Add(fix, out _);

    public IReadOnlyList<LinkSample> Add(ProbeFix fix, out FixOutcome outcome) =>
        Add(fix, new FixReceipt(0, fix.Time), out outcome);

    public IReadOnlyList<LinkSample> Add(ProbeFix fix, FixReceipt receipt, out FixOutcome outcome)
    {
        outcome = Follow(fix, receipt);
        while (vehicles.Count > limits.MaxVehicles)
        {
            Forget(bySilence.First!.Value);
        }

        return TakeMeasured();
    }

    /// <summary>Takes a fix that an earlier tracker has had, and gives out nothing, since that one did.</summary>
    /// <param name="fix">The fix.</param>
    /// <param name="receipt">Its place in the stream.</param>
    /// <param name="begins">Whether it is among that tracker's <see cref="Beginnings"/>.</param>
    public void Repeat(ProbeFix fix, FixReceipt receipt, bool begins)
    {
        if (begins || vehicles.ContainsKey(fix.VehicleId))
        {
            isRepeating = true;
            Follow(fix, receipt);
            measured.Clear();
            isRepeating = false;
        }
    }

    /// <summary>Whether <see cref="EndSilent"/> would end any vehicle.</summary>
    public bool HasSilent(Instant now) => now - bySilence.First?.Value.HeardAt > limits.MaxGap;

    /// <summary>
    /// Ends the vehicles that have sent nothing of use for <see cref="ProbeLimits.MaxGap"/>. That goes by the receipts,
    /// since the times of other vehicles' fixes say nothing of how far this one's have been read.
    /// </summary>
    public IReadOnlyList<LinkSample> EndSilent(Instant now)
    {
        while (HasSilent(now))
        {
            Forget(bySilence.First!.Value);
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

    private FixOutcome Follow(ProbeFix fix, FixReceipt receipt)
    {
        var entry = vehicles.GetValueOrDefault(fix.VehicleId);
        if (entry is null)
        {
            return Begin(fix, receipt);
        }

        var vehicle = entry.Value;
        if (vehicle.Trace.IsAnotherJourney(fix))
        {
            Forget(vehicle);
            return Begin(fix, receipt);
        }

        var outcome = vehicle.Trace.Add(fix);
        vehicle.Trails?.Hear(fix.Time);
        if (outcome != FixOutcome.Used)
        {
            return outcome;
        }

        // The fix ends one trail and begins the next, so no leg is lost.
        if (fix.Time - vehicle.FirstTime >= limits.LongestTrail)
        {
            Forget(vehicle);
            return Begin(fix, receipt);
        }

        vehicle.HeardAt = receipt.Time;
        bySilence.Remove(entry);
        bySilence.AddLast(entry);
        return outcome;
    }

    private FixOutcome Begin(ProbeFix fix, FixReceipt receipt)
    {
        var paces = new PaceSampler(network, (link, sample) => measured.Add(new LinkSample(link, sample)));
        var trails = ended is null ? null : new TrailBuilder(limits, End);
        trails?.Hear(fix.Time);
        var parking = new ParkingFilter(limits, paces.Add);
        var trace = new VehicleTrace(model, limits, leg =>
        {
            parking.Add(leg);
            trails?.Add(leg);
        });
        var outcome = trace.Add(fix);
        if (outcome == FixOutcome.Used)
        {
            vehicles[fix.VehicleId] = bySilence.AddLast(
                new Vehicle(fix.VehicleId, receipt.Offset, fix.Time, trace, paces, trails) { HeardAt = receipt.Time }
            );
        }

        return outcome;
    }

    private void End(MatchedTrail trail)
    {
        if (!isRepeating)
        {
            ended!(trail);
        }
    }

    private void Forget(Vehicle vehicle)
    {
        vehicle.Trace.Finish();
        vehicle.Paces.Finish();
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

    private sealed record Vehicle(
        string Id,
        long FirstOffset,
        Instant FirstTime,
        VehicleTrace Trace,
        PaceSampler Paces,
        TrailBuilder? Trails
    )
    {
        public Instant HeardAt { get; set; }
    }
}
