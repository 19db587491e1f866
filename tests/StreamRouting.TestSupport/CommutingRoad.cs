using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.TestSupport;

/// <summary>
/// A road with a past. On four weekdays it ran at about 60 km/h from 06:00 to 10:00, and at about 20 from 08:00 to
/// 09:00. Today is Friday 4 May 2012.
/// </summary>
internal sealed class CommutingRoad : ITrafficSource
{
    private readonly RecordedDays days;
    private readonly DayModel model;

    /// <param name="today">Changes each of today's readings, given its sensor and its minute from 06:00.</param>
    /// <param name="probes">Today's paces from probes.</param>
    public CommutingRoad(
        Func<DetectorReading, int, DetectorReading?> today,
        params IEnumerable<(string Link, string Time, double Kph)> probes
    )
    {
        days = new RecordedDays(Network, Calendar);
        var random = new Random(1);
        for (var day = 0; day < 5; day++)
        {
            var start = Network.At("2012-04-30T06:00") + Duration.FromDays(day);
            foreach (
                var (minute, sensor) in Enumerable
                    .Range(0, 48)
                    .SelectMany(at => Network.Sensors, (at, each) => (5 * at, each))
            )
            {
                var speed = new Speed((minute is >= 120 and < 180 ? 20 : 60) * (0.95 + (0.1 * random.NextDouble())));
                var usual = new DetectorReading(sensor.Id, start + Duration.FromMinutes(minute), speed);
                if ((day < 4 ? usual : today(usual, minute)) is { } reading)
                {
                    days.Add(reading);
                }
            }
        }

        foreach (var (link, time, kph) in probes)
        {
            var passage = new DetectorReading(link, At(time), new Speed(kph));
            var sample = ReadingValidator.Validate(passage, Network, At(time), out _).Sample!.Value;
            days.Add(Network.LinkNamed(link), Sample.Probes, sample);
        }

        model = DayModel.Fit(
            new ModelInputs(Network, Calendar, days.Seal(), [], 56),
            new LocalDate(2012, 5, 4),
            default
        );
    }

    public RoadNetwork Network { get; } =
        TestMap.Draw(
            """
            A---B---C---D---E---F
                    |
                    G
            """
        );

    public TrafficCalendar Calendar { get; } = new(TestMap.LosAngeles);

    public Instant At(string clock) => Network.At($"2012-05-04T{clock}");

    public ValueTask<Instant> NowAsync() => new(At("10:00"));

    public ValueTask<Conditions> AtAsync(Instant? time, CancellationToken cancellation)
    {
        var now = time ?? At("10:00");
        var states = Network.LinkIds.Select(link =>
            LinkState.At(Network, link, days.DaysOf(link, LinkState.DatesFor(model.Date)), LinkState.KnownAt(now, null))
        );
        return new(new Conditions(model, now, [.. states], []));
    }

    public Task<HistorySummary> SummaryAsync() => Task.FromResult(new HistorySummary(days.Dates, 30, At("09:55")));

    public Task<string> RevisionOfAsync(Conditions conditions) => Task.FromResult("");

    public Task<LinkHistory> ReadAsync(LinkId link, IReadOnlyList<LocalDate> dates) =>
        Task.FromResult(new LinkHistory(link, days.DaysOf(link, dates)));

    public IAsyncEnumerable<LinkHistory> ReadAllAsync(IReadOnlyList<LocalDate> dates) =>
        days.Read(dates).ToAsyncEnumerable();

    public Task<IReadOnlyDictionary<string, Duration>> WrongClocksAsync() =>
        Task.FromResult<IReadOnlyDictionary<string, Duration>>(new Dictionary<string, Duration>());
}
