using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Incidents;

/// <summary>Fetches a feed of incidents, in whichever of the two formats it is.</summary>
internal static class IncidentFeed
{
    /// <summary>An error calls it "the feed", since even the path of its address may hold a key.</summary>
    public static WorkZones Fetch(Uri url, RoadNetwork network, Action<string> note, CancellationToken cancellation)
    {
        try
        {
            return Read(url, network, note, cancellation);
        }
        catch (BadInputException error)
        {
            throw new BadInputException(
                error.Message.Replace(Download.NameOf(url), "The feed", StringComparison.Ordinal)
            );
        }
    }

    private static WorkZones Read(Uri url, RoadNetwork network, Action<string> note, CancellationToken cancellation)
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
