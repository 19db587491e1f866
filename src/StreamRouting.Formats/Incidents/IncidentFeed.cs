using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Incidents;

/// <summary>Fetches a feed of incidents, in whichever of the two formats it is.</summary>
internal static class IncidentFeed
{
    public static WorkZones Fetch(Uri url, RoadNetwork network, Action<string> note, CancellationToken cancellation)
    {
        using var body = Download.Fetch(url, cancellation);
        using var text = FileText.Open(new Source(Download.NameOf(url), () => body));
        return text.Start.TrimStart() switch
        {
            ['{', ..] => WzdxFeed.Read(text, network, note),
            ['<', ..] => DatexSituations.Read(text, network, note),
            _ => throw new BadInputException($"{text.Name} is neither a WZDx feed nor DATEX II situations."),
        };
    }
}
