using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Guidance;

/// <summary>Keeps through traffic off some roads, which stay open to trips that have no other way.</summary>
internal static class KeepOff
{
    // Far more than any queue would save, and far less than a closure.
    private const double SecondsPerKm = 1800;
    private const double SecondsPerLink = 300;

    /// <summary>The links that some words name, each a link's id or else a facility type in any case.</summary>
    public static HashSet<LinkId> LinksNamed(RoadNetwork network, IEnumerable<string> names) =>
        [.. names.SelectMany(name => LinksNamed(network, name))];

    /// <summary>The profiles with a penalty on each of the links. Those that shared a vehicle still do.</summary>
    public static IReadOnlyList<Profile> Apply(
        IReadOnlyList<Profile> profiles,
        RoadNetwork network,
        HashSet<LinkId> links
    )
    {
        if (links.Count == 0)
        {
            return profiles;
        }

        var penalties = links.ToDictionary(
            link => link,
            link => SecondsPerLink + (SecondsPerKm * network[link].LengthMetres / 1000)
        );
        var vehicles = profiles
            .Select(profile => profile.Vehicle)
            .Distinct()
            .ToDictionary(vehicle => vehicle, vehicle => vehicle.Delayed(link => penalties.GetValueOrDefault(link)));
        return [.. profiles.Select(profile => profile with { Vehicle = vehicles[profile.Vehicle] })];
    }

    private static List<LinkId> LinksNamed(RoadNetwork network, string name)
    {
        List<LinkId> links = network.FindLink(name) is { } one
            ? [one]
            :
            [
                .. network.LinkIds.Where(link =>
                    name.Equals(network[link].FacilityType, StringComparison.OrdinalIgnoreCase)
                ),
            ];
        return links is []
            ? throw new BadInputException($"No link has the id or the facility type {UserText.Quote(name)}.")
            : links;
    }
}
