using NodaTime;
using NodaTime.Extensions;
using StreamRouting.Core.Drives;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Backtesting;

/// <summary>All that the pipeline would have stored of some days.</summary>
internal sealed record Recording(RecordedDays Days, RecordedDrives? Drives = null)
{
    public IReadOnlyList<Incident> Incidents { get; init; } = [];

    public IReadOnlyList<LocalDate> Dates => [.. Days.Dates.Union(Drives?.Dates ?? []).Order()];
}

/// <summary>Takes readings of every kind as the pipeline does, into memory.</summary>
internal sealed class Recorder
{
    private readonly RoadNetwork network;
    private readonly TrafficCalendar calendar;
    private readonly RecordedDays days;
    private readonly Lazy<ProbeTracker> probes;
    private readonly TripResolver resolver;
    private readonly List<Drive> drives = [];
    private readonly Instant wallClock = TimeProvider.System.GetCurrentInstant();

    public Recorder(RoadNetwork network, TrafficCalendar calendar)
    {
        this.network = network;
        this.calendar = calendar;
        days = new RecordedDays(network, calendar);
        probes = new(() =>
            new ProbeTracker(network, new ProbeLimits(), trail => drives.AddRange(TrailDrives.Of(network, trail)))
        );
        resolver = new TripResolver(network);
    }

    public List<Incident> Incidents { get; } = [];

    /// <summary>Says why if the reading was rejected.</summary>
    public Rejection? Add(Reading reading)
    {
        if (reading is DetectorReading detector)
        {
            return days.Add(detector);
        }

        if (ReadingValidator.FaultOf(reading, network, wallClock) is { } fault)
        {
            return fault;
        }

        if (reading is FinishedTrip trip)
        {
            var (drive, rejection) = resolver.Resolve(trip);
            drives.AddRange(drive is null ? [] : [drive]);
            return rejection;
        }

        Keep(probes.Value.Add((ProbeFix)reading, out var outcome));
        return outcome == FixOutcome.OffNetwork
            ? new Rejection(Rejection.OffNetwork, "the fix is off the network")
            : null;
    }

    public Recording Finish()
    {
        Keep(probes.IsValueCreated ? probes.Value.Flush() : []);
        return new Recording(days.Seal(), new RecordedDrives(calendar, drives)) { Incidents = Incidents };
    }

    private void Keep(IReadOnlyList<LinkSample> samples)
    {
        foreach (var (link, sample) in samples)
        {
            days.Add(link, Sample.Probes, sample);
        }
    }
}
