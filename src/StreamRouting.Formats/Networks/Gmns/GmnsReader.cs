using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Gmns;

/// <summary>Reads a GMNS folder, as this product or another tool wrote it.</summary>
internal sealed class GmnsReader(string folder, Action<string> note)
{
    /// <summary>Ends the id of the link that an undirected one gains for its other direction.</summary>
    public const string ReverseSuffix = ":reverse";

    /// <summary>
    /// So many lengths show their unit. The rows after them are not held, which matters where there are millions.
    /// </summary>
    private const int UnitSampleSize = 50_000;

    private static readonly Speed UnknownRoadSpeed = new(50);

    private readonly NetworkBuilder network = new(folder, note);

    private readonly IdIndex<RowLinks> linksById = new();

    private readonly Repair[] repairs =
    [
        new(row => !row.ForCars, "are closed to cars, and left out"),
        new(
            row => row is { ForCars: true, Length: null or 0 },
            "have no length, and are measured from their coordinates"
        ),
        new(
            row => row is { ForCars: true, FreeSpeed: null or 0 },
            "have no free_speed, and take the usual one for their class of road"
        ),
    ];

    public static RoadNetwork Read(string folder, ImportSettings settings, Action<string> note) =>
        Directory.Exists(folder)
            ? new GmnsReader(folder, note).Read(settings)
            : throw new BadInputException(
                File.Exists(folder)
                    ? $"{folder} is a file, and not a network folder. `streamrouting network import` makes one."
                    : $"The network folder {folder} does not exist."
            );

    private RoadNetwork Read(ImportSettings settings)
    {
        var config = GmnsConfig.Read(folder);
        var nodes = GmnsNodes.Read(Required("node.csv"), settings.Crs ?? config.Crs, note);
        var linkPath = Required("link.csv");
        network.Nodes.AddRange(nodes.All);
        network.CostWeights = config.CostWeights;
        network.TurnPricing = config.TurnPricing;
        network.DrivesOnLeft = config.DrivesOnLeft;

        var speedUnit = ReadLinks(linkPath, nodes, config, settings);
        var references = new GmnsReferences(network, nodes, linksById);
        if (UserFile.Find(folder, "sensor.csv") is { } sensors)
        {
            references.ReadSensors(sensors);
        }

        if (UserFile.Find(folder, "movement.csv") is { } movements)
        {
            references.ReadMovements(movements, note);
        }

        return network.Build(config.Name, speedUnit, settings.TimeZone ?? config.TimeZone);
    }

    /// <summary>Gives the unit of their speeds.</summary>
    private SpeedUnit ReadLinks(string path, GmnsNodes nodes, GmnsConfig config, ImportSettings settings)
    {
        using var rows = GmnsLinks.Read(path, UserFile.Find(folder, "geometry.csv"), nodes).GetEnumerator();
        var first = new List<LinkRow>();
        for (var lengths = 0; lengths < UnitSampleSize && rows.MoveNext(); lengths += rows.Current.Length > 0 ? 1 : 0)
        {
            first.Add(rows.Current);
        }

        var lengthUnit = settings.LengthUnit ?? ChooseLengthUnit(path, first, nodes, config.LengthUnit);
        var speedUnit = settings.SpeedUnit ?? config.SpeedUnit ?? AssumeSpeedUnit(lengthUnit);
        var count = 0;
        for (; count < first.Count || rows.MoveNext(); count++)
        {
            var row = count < first.Count ? first[count] : rows.Current;
            Add(path, row, row.ForCars ? Measure(path, row, lengthUnit, speedUnit) : null);
            foreach (var repair in repairs)
            {
                repair.Consider(row);
            }
        }

        foreach (var repair in repairs.Where(repair => repair.Count > 0))
        {
            note($"{path}: {repair.Count:N0} of {count:N0} links {repair.What} (first on line {repair.FirstLine}).");
        }

        return speedUnit;
    }

    private string Required(string name) =>
        UserFile.Find(folder, name)
        ?? throw new BadInputException(
            $"{folder} has no {name}, so it is not a network folder. `streamrouting network import` makes one."
        );

    private double DrawnMetres(Link link) =>
        link.ShapeBetween(network.Nodes[link.From.Index], network.Nodes[link.To.Index]).Metres();

    private LengthUnit ChooseLengthUnit(string path, List<LinkRow> rows, GmnsNodes nodes, LengthUnit? declared)
    {
        if (rows.All(row => row.Length is null or 0))
        {
            return declared ?? LengthUnit.Metre;
        }

        var shown =
            nodes.Projection == Projection.Unknown
                ? LengthCheck.UnitOnGrid(
                    [.. rows.Select(row => new LinkLength(row.Length ?? 0, nodes.GridDistance(row.Link)))],
                    declared
                )
                : LengthCheck.UnitOf(
                    rows.Select(row => new LinkLength(row.Length ?? 0, DrawnMetres(row.Link))),
                    declared
                );
        var unit = shown
            ?? throw new BadInputException(
                $"{path}: neither config.csv nor the coordinates give the unit of length. "
                    + "Set long_length in config.csv, or import with --length-unit."
            );
        if (unit != declared)
        {
            note(
                $"{path}: lengths are read as {unit.Name}, as the coordinates show; "
                    + (declared is null ? "no unit is declared." : $"config.csv says {declared.Name}.")
            );
        }

        return unit;
    }

    private SpeedUnit AssumeSpeedUnit(LengthUnit length)
    {
        var unit = length.IsImperial ? SpeedUnit.Mph : SpeedUnit.Kph;
        note(
            $"{folder} declares no unit of speed, so {unit.Label()} is assumed, to go with {length.Name}. "
                + "Set speed in config.csv, or import with --speed-unit."
        );
        return unit;
    }

    private Link Measure(string path, LinkRow row, LengthUnit lengthUnit, SpeedUnit speedUnit)
    {
        var link = row.Link;
        if (
            row.Length is null
            && link.ShapeBetween(network.Nodes[link.From.Index], network.Nodes[link.To.Index]).IsEmpty
        )
        {
            throw BadInputException.At(
                path,
                row.Line,
                $"link {UserText.Quote(link.Id)} has no length, and no coordinates to measure."
            );
        }

        return link with
        {
            LengthMetres =
                row.Length > 0
                    ? row.Length.Value * lengthUnit.Metres
                    : Math.Max(DrawnMetres(link), NetworkBuilder.ShortestLinkMetres),
            FreeSpeed =
                row.FreeSpeed > 0
                    ? Speed.From(row.FreeSpeed.Value, speedUnit)
                    : RoadClasses.UsualSpeed(link.FacilityType) ?? UnknownRoadSpeed,
        };
    }

    private void Add(string path, LinkRow row, Link? link)
    {
        var reverse =
            link is null || !row.TwoWay
                ? null
                : link with
                {
                    Id = link.Id + ReverseSuffix,
                    From = link.To,
                    To = link.From,
                    Geometry = [.. link.Geometry.Reverse()],
                    OsmNodes = [.. link.OsmNodes.Reverse()],
                    Postmiles = link.Postmiles is var (first, last) ? new Postmiles(last, first) : null,
                };
        var at = network.Links.Count;
        if (
            !linksById.TryAdd(
                row.Link.Id,
                new RowLinks(
                    at,
                    link is null ? 0
                        : reverse is null ? 1
                        : 2
                )
            ) || (reverse is not null && !linksById.TryAdd(reverse.Id, new RowLinks(at + 1, 1)))
        )
        {
            var isTwice =
                !row.Link.Id.EndsWith(ReverseSuffix, StringComparison.Ordinal)
                && linksById.TryFind(row.Link.Id, out var known)
                && known != new RowLinks(at, 2);
            throw BadInputException.At(
                path,
                row.Line,
                isTwice
                    ? $"link {UserText.Quote(row.Link.Id)} is listed twice."
                    : $"an id ending in {ReverseSuffix} is listed twice, or is also that of an undirected "
                        + "link's way back."
            );
        }

        if (link is not null)
        {
            network.Add(link);
        }

        if (reverse is not null)
        {
            network.Add(reverse);
        }
    }

    /// <summary>Counts the rows that lack one thing.</summary>
    private sealed class Repair(Func<LinkRow, bool> applies, string what)
    {
        public string What => what;

        public int Count { get; private set; }

        public long FirstLine { get; private set; }

        public void Consider(LinkRow row)
        {
            if (applies(row) && Count++ == 0)
            {
                FirstLine = row.Line;
            }
        }
    }
}
