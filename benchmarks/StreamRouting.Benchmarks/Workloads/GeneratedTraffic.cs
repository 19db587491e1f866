using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Benchmarks.Workloads;

/// <summary>
/// Days of 30-second readings from a sensor on every link, or on some, made up as they are read: two peaks and a
/// wandering deviation.
/// </summary>
internal sealed class GeneratedTraffic(RoadNetwork network, int days, LinkId[]? observed = null) : IRecordedDays
{
    public static LocalDate Today { get; } = new(2012, 5, 16);

    public TrafficCalendar Calendar { get; } = new(network.TimeZone);

    /// <summary>08:00, up to which today is recorded.</summary>
    public FiveMinutes Now => Calendar.Day(Today).First + 96;

    public IReadOnlyList<LocalDate> Dates { get; } = [.. Enumerable.Range(-days, days + 1).Select(Today.PlusDays)];

    /// <summary>The usual pace over the free one, at a place on the clock.</summary>
    public static double Usual(int clock) =>
        1.1 + Math.Max(0, 0.3 - (Math.Min(Math.Abs(clock - 96), Math.Abs(clock - 210)) / 100.0));

    public IEnumerable<LinkHistory> Read(IReadOnlyList<LocalDate> dates)
    {
        var asked = dates.Select(Calendar.Day).ToList();
        var random = new Random(1);
        return (observed ?? network.LinkIds).Select(link => new LinkHistory(
            link,
            asked.ConvertAll(day => Generate(network[link], day, random))
        ));
    }

    private LinkDay Generate(Link link, LocalDay day, Random random)
    {
        var made = new LinkDay(day);
        var deviation = 0.0;
        var cells = made.CellsOf(link.Id);
        var pace = Sample.PaceOf(link.FreeSpeed);
        for (int at = 0, end = Math.Min(cells.Length, Now - day.First); at < end; at++)
        {
            deviation = (0.8 * deviation) + (0.1 * (random.NextSingle() - 0.5));
            var sum = (long)(10 * pace * (Usual(at) + deviation));
            cells[at] = new Cell
            {
                Readings = 10,
                Speeds = 10,
                HalfMinutes = 0b11111_11111,
                PaceSum = sum,
            };
        }

        return made;
    }
}
