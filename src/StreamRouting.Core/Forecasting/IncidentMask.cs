using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>Keeps the intervals of reported incidents out of the usual history.</summary>
internal sealed class IncidentMask(IEnumerable<Incident> incidents)
{
    private readonly ILookup<LinkId, Incident> byLink = ByLink(incidents);

    public static ILookup<LinkId, Incident> ByLink(IEnumerable<Incident> incidents) =>
        incidents
            .Where(incident => incident.Start < incident.End)
            .SelectMany(incident => incident.Links, (incident, link) => (incident, link))
            .ToLookup(each => each.link, each => each.incident);

    /// <summary>Sets to NaN every interval of the day that an incident on the link touches.</summary>
    public void Apply(LinkId link, LocalDay day, Span<double> paces)
    {
        foreach (var incident in byLink[link])
        {
            var from = Math.Floor((incident.Start - day.First.Start).TotalSeconds / FiveMinutes.Seconds);
            var to = Math.Ceiling((incident.End - day.First.Start).TotalSeconds / FiveMinutes.Seconds);
            paces[(int)Math.Clamp(from, 0, paces.Length)..(int)Math.Clamp(to, 0, paces.Length)].Fill(double.NaN);
        }
    }
}
