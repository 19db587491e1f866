using NodaTime;
using StreamRouting.Core.Alerts;
using StreamRouting.Core.Flows;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Queries.Links;

/// <summary>What was seen on one link over a run of intervals. NaN stands for nothing.</summary>
/// <param name="Link">The link.</param>
/// <param name="Seconds">Its time, from healthy sources.</param>
/// <param name="UsualSeconds">Its usual time for that hour.</param>
/// <param name="Vehicles">How many were on it, by its detectors' occupancy.</param>
internal sealed record LinkObservations(Link Link, double[] Seconds, double[] UsualSeconds, double[] Vehicles)
{
    /// <summary>The length of a vehicle and a loop together, by which occupancy becomes density.</summary>
    private const double EffectiveMetres = 6.5;

    public static LinkObservations Of(DayModel model, LinkHistory history, FiveMinutes first, TimeOfWeek[] moments)
    {
        var link = model.Network[history.Link];
        var test = new JamTest(model, history.Link.Index, first, moments);
        double[] Unknown() => [.. Enumerable.Repeat(double.NaN, moments.Length)];
        var record = new LinkObservations(
            link,
            Unknown(),
            [.. Enumerable.Range(0, moments.Length).Select(test.UsualSeconds)],
            Unknown()
        );
        foreach (var (day, times) in history.Days.Zip(UsableTimes.Of(model.Network, history, [])))
        {
            foreach (var at in Enumerable.Range(0, moments.Length).Where(at => day.Day.Contains(first + at)))
            {
                var place = first + at - day.Day.First;
                var cells = day.Sources.Values.Select(source => source[place]).ToList();
                var occupancy =
                    (double)cells.Sum(cell => cell.OccupancySum)
                    / Sample.FullOccupancy
                    / cells.Sum(cell => cell.Occupancies);
                record.Seconds[at] = times.Seconds[place];
                record.Vehicles[at] = occupancy * LinkFlows.LanesOf(link) * link.LengthMetres / EffectiveMetres;
            }
        }

        return record;
    }

    /// <summary>The vehicle-hours spent in an interval beyond what a quicker time would have taken.</summary>
    public double DelayHours(int at, double baseSeconds) =>
        Vehicles[at]
        * FiveMinutes.Seconds
        / NodaConstants.SecondsPerHour
        * Math.Max(0, 1 - (baseSeconds / Seconds[at]));
}

internal static class RebuiltDrives
{
    /// <summary>A drive is rebuilt only where this share of its length was observed as it passed.</summary>
    private const double LeastObserved = 0.7;

    /// <summary>
    /// The time of a drive through some times, from a clock that starts with the first interval. A gap takes the link's
    /// usual time, or else free flow.
    /// </summary>
    public static double? Drive(
        this IReadOnlyList<LinkObservations> links,
        Func<LinkObservations, double[]> times,
        double depart
    )
    {
        var clock = depart;
        var observed = 0.0;
        foreach (var link in links)
        {
            var known = times(link);
            float[] filled = [.. known.Zip(link.UsualSeconds, (seen, usual) => (float)(
                        seen > 0 ? seen
                        : usual > 0 ? usual
                        : link.Link.FreeFlowSeconds
                    ))];
            observed += known.ElementAtOrDefault((int)(clock / FiveMinutes.Seconds)) > 0 ? link.Link.LengthMetres : 0;
            clock = LinkTraversal.Exit(filled, clock);
        }

        return observed >= LeastObserved * links.Sum(link => link.Link.LengthMetres) ? clock - depart : null;
    }
}
