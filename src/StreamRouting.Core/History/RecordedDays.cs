using NodaTime;
using NodaTime.Extensions;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.History;

/// <summary>
/// A recording aggregated in memory, by the same accumulator that the pipeline uses. Fill it, then <see cref="Seal"/>
/// it.
/// </summary>
internal sealed class RecordedDays(RoadNetwork network, TrafficCalendar calendar, TimeProvider? time = null)
    : IRecordedDays
{
    private const int BatchSize = 1024;

    private readonly CellAccumulator[] ledgers =
    [
        .. network.LinkIds.Select(_ => new CellAccumulator(calendar, [], _ => null)),
    ];
    private readonly Dictionary<LinkSource, List<Sample>> pending = [];
    private readonly Dictionary<LinkId, Dictionary<LocalDate, LinkDay>> whole = [];
    private readonly Instant wallClock = (time ?? TimeProvider.System).GetCurrentInstant();

    public IReadOnlyList<LocalDate> Dates { get; private set; } = [];

    /// <summary>Judges and adds a reading, and says why if it was rejected.</summary>
    public Rejection? Add(DetectorReading reading)
    {
        var validated = ReadingValidator.Validate(reading, network, wallClock, out var sensor);
        if (sensor is not null && validated.Sample is { } sample)
        {
            foreach (var link in sensor.Links)
            {
                Add(link, sensor.Id, sample);
            }
        }

        return validated.Rejection;
    }

    /// <summary>Takes the days of a link as they were aggregated elsewhere, in place of its readings.</summary>
    public void Add(LinkHistory history) => whole[history.Link] = history.Days.ToDictionary(day => day.Day.Date);

    public void Add(LinkId link, string source, Sample sample)
    {
        if (!pending.TryGetValue(new(link, source), out var batch))
        {
            pending[new(link, source)] = batch = [];
        }

        batch.Add(sample);
        if (batch.Count == BatchSize)
        {
            ledgers[link.Index].Add(source, batch);
            batch.Clear();
        }
    }

    /// <summary>Makes everything added so far readable.</summary>
    public RecordedDays Seal()
    {
        foreach (var ((link, source), batch) in pending)
        {
            ledgers[link.Index].Add(source, batch);
        }

        pending.Clear();
        Array.ForEach(ledgers, accumulator => accumulator.SealAll());
        Dates = [.. network.LinkIds.SelectMany(link => DaysOf(link).Keys).Distinct().Order()];
        return this;
    }

    /// <summary>Those of the dates on which the link has cells.</summary>
    public IReadOnlyList<LinkDay> DaysOf(LinkId link, IEnumerable<LocalDate> dates) =>
        [.. dates.Select(date => DaysOf(link).GetValueOrDefault(date)).OfType<LinkDay>()];

    public IEnumerable<LinkHistory> Read(IReadOnlyList<LocalDate> dates) =>
        network.LinkIds.Select(link => new LinkHistory(link, DaysOf(link, dates)));

    private IReadOnlyDictionary<LocalDate, LinkDay> DaysOf(LinkId link) =>
        whole.GetValueOrDefault(link) ?? ledgers[link.Index].Written;
}
