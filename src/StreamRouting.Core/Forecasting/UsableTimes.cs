using StreamRouting.Core.Health;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>A time for each interval of a day.</summary>
internal readonly record struct DayTimes(LocalDay Day, double[] Seconds);

internal static class UsableTimes
{
    /// <summary>
    /// A link's travel time in each interval of its days; NaN where no healthy source reported, or an incident was on.
    /// </summary>
    public static IEnumerable<DayTimes> Of(RoadNetwork network, LinkHistory history, IReadOnlyList<Incident> incidents)
    {
        var mask = new IncidentMask(incidents.Where(incident => incident.Links.Contains(history.Link)));
        var metres = network[history.Link].LengthMetres;
        LinkDay? before = null;
        foreach (var day in history.Days)
        {
            var paces = LinkPaces.Of(day, before?.Day.Date == day.Day.Date.PlusDays(-1) ? before : null, day.Day.Last);
            mask.Apply(history.Link, day.Day, paces);
            yield return new DayTimes(day.Day, Array.ConvertAll(paces, pace => pace * metres));
            before = day;
        }
    }
}
