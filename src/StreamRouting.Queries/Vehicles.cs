using System.Collections.Frozen;
using System.Globalization;
using StreamRouting.Analysis;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;

namespace StreamRouting.Queries;

/// <summary>Reads what a question says of its vehicle.</summary>
internal static class Vehicles
{
    public const int MaxBans = 1000;

    /// <summary>Settings such as <c>toll=60</c>, by name in any case. Null where there are none.</summary>
    public static Dictionary<string, double>? Pairs(IEnumerable<string>? settings, string what)
    {
        var pairs = new Dictionary<string, double>(StringComparer.OrdinalIgnoreCase);
        foreach (var setting in (settings ?? []).SelectMany(each => each.Split(',')))
        {
            if (
                setting.Split('=', StringSplitOptions.TrimEntries) is not [var name, var text]
                || !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                || !pairs.TryAdd(name, number)
            )
            {
                throw new BadInputException(
                    $"Give each {what} once, as NAME=NUMBER, such as toll=60, and not {UserText.Quote(setting)}."
                );
            }
        }

        return pairs.Count > 0 ? pairs : null;
    }

    /// <summary>One of those that are served, or with no name the default.</summary>
    public static Profile Named(this IReadOnlyList<Profile> profiles, string? name) =>
        name is null
            ? profiles.NamedOrDefault(Profile.Reliable.Name)
            : profiles.FirstOrDefault(profile => profile.Name == name)
                ?? throw new BadInputException(
                    $"The profiles are {string.Join(", ", profiles.Select(profile => profile.Name))}."
                );

    /// <summary>
    /// One of those that are served, or else of the built-in ones. Any other name stands for <c>reliable</c>.
    /// </summary>
    public static Profile NamedOrDefault(this IReadOnlyList<Profile> profiles, string name) =>
        profiles.Concat(Profile.Defaults).FirstOrDefault(profile => profile.Name == name) ?? profiles.Named(null);

    /// <summary>
    /// The vehicle with other weights, in seconds for a unit of toll and for a kilometre, and more bans.
    /// </summary>
    public static Vehicle With(
        this Vehicle vehicle,
        RoadNetwork network,
        Dictionary<string, double>? weights,
        IReadOnlyList<string>? bans
    )
    {
        var toll = weights?.GetValueOrDefault("toll", vehicle.SecondsPerToll);
        var km = weights?.GetValueOrDefault("km", vehicle.SecondsPerKm);
        Method.Require(
            (
                weights?.Keys.Except(["toll", "km"], StringComparer.OrdinalIgnoreCase).Any() != true,
                "Guidance can weigh only toll and km."
            ),
            (
                weights?.Values.All(weight => weight is >= 0 and <= Vehicle.MaxWeight) != false,
                $"A weight must be from 0 to {Vehicle.MaxWeight:N0} seconds."
            ),
            ((bans?.Count ?? 0) <= MaxBans, $"At most {MaxBans:N0} links can be banned by name; a file takes more.")
        );
        return weights is null && bans is null or []
            ? vehicle
            : new Vehicle
            {
                SecondsPerToll = toll ?? vehicle.SecondsPerToll,
                SecondsPerKm = km ?? vehicle.SecondsPerKm,
                Banned = vehicle.Banned.Concat((bans ?? []).Select(network.LinkNamed)).ToFrozenSet(),
                Tolls = vehicle.Tolls,
                Penalty = vehicle.Penalty,
            };
    }
}
