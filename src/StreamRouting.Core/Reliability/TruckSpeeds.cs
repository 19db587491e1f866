using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Reliability;

/// <summary>The trucks' own speeds, as a mean pace for each sensor and quarter of an hour.</summary>
internal sealed class TruckSpeeds(RoadNetwork network, TrafficCalendar calendar)
{
    private const int Quarter = ReliabilityMeasures.Quarter;

    private readonly Dictionary<(string Sensor, LocalDate Date), (float Sum, float Count)[]> days = [];
    private readonly ILookup<LinkId, string> sensorsOn = network
        .Sensors.SelectMany(sensor => sensor.Links, (sensor, link) => (sensor.Id, Link: link))
        .ToLookup(each => each.Link, each => each.Id);

    private LocalDay last;

    /// <summary>Says why if the reading was rejected.</summary>
    public Rejection? Add(DetectorReading reading, Instant wallClock)
    {
        var (sample, rejection) = ReadingValidator.Validate(reading, network, wallClock, out _);
        if (sample is { Pace: > 0 and var pace, Interval: var interval })
        {
            last = last.Contains(interval) ? last : calendar.DayOf(interval);
            if (!days.TryGetValue((reading.SensorId, last.Date), out var quarters))
            {
                days[(reading.SensorId, last.Date)] = quarters = new (float, float)[
                    (last.Length + Quarter - 1) / Quarter
                ];
            }

            ref var quarter = ref quarters[(interval - last.First) / Quarter];
            quarter.Sum += pace;
            quarter.Count++;
        }

        return rejection;
    }

    /// <summary>
    /// A link's times for trucks. A quarter of an hour without one has those of all traffic, as 23 CFR 490.609(c) says.
    /// </summary>
    /// <param name="link">The link.</param>
    /// <param name="dates">Those of the report.</param>
    /// <param name="all">Its times for all traffic.</param>
    /// <param name="ownQuarters">The quarters of an hour that had a truck's.</param>
    public List<DayTimes> TimesOn(
        LinkId link,
        IEnumerable<LocalDay> dates,
        IReadOnlyList<DayTimes> all,
        out int ownQuarters
    )
    {
        var ofAll = all.ToDictionary(day => day.Day.Date, day => day.Seconds);
        var times = new List<DayTimes>();
        ownQuarters = 0;
        foreach (var day in dates)
        {
            var own = sensorsOn[link]
                .Select(sensor => days.GetValueOrDefault((sensor, day.Date)))
                .OfType<(float Sum, float Count)[]>()
                .ToList();
            if (own is [] && !ofAll.ContainsKey(day.Date))
            {
                continue;
            }

            double[] seconds = [.. ofAll.GetValueOrDefault(day.Date) ?? Enumerable.Repeat(double.NaN, day.Length)];
            for (var at = 0; at < seconds.Length && own is not []; at += Quarter)
            {
                var pace =
                    own.Sum(sensor => (double)sensor[at / Quarter].Sum) / own.Sum(sensor => sensor[at / Quarter].Count);
                if (pace > 0)
                {
                    seconds
                        .AsSpan(at, Math.Min(Quarter, seconds.Length - at))
                        .Fill(pace * 1e-6 * network[link].LengthMetres);
                    ownQuarters++;
                }
            }

            times.Add(new(day, seconds));
        }

        return times;
    }
}
