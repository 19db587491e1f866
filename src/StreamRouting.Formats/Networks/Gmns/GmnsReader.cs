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

    private const int UnitSampleSize = 50_000;

    private static readonly Speed UnknownRoadSpeed = new(50);

    private readonly NetworkBuilder network = new(folder, note);

    // A row of link.csv is no link if it is closed to cars, and two if it is undirected.
    private readonly IdIndex<LinkId[]> linksById = new();

    public static RoadNetwork Read(string folder, ImportSettings settings, Action<string> note) => Directory.Exists(folder)
        ? new GmnsReader(folder, note).Read(settings)
        : throw new BadInputException(File.Exists(folder)
            ? $"{folder} is a file, and not a network folder. `streamrouting network import` makes one."
            : $"The network folder {folder} does not exist.");

    private RoadNetwork Read(ImportSettings settings)
    {
        var config = GmnsConfig.Read(folder);
        var nodes = GmnsNodes.Read(Required("node.csv"), settings.Crs ?? config.Crs, note);
        var linkPath = Required("link.csv");
        var rows = GmnsLinks.Read(linkPath, UserFile.Find(folder, "geometry.csv"), nodes);
        network.Nodes.AddRange(nodes.All);
        network.CostWeights = config.CostWeights;
        network.TurnPricing = config.TurnPricing;
        network.DrivesOnLeft = config.DrivesOnLeft;

        var lengthUnit = settings.LengthUnit ?? ChooseLengthUnit(linkPath, rows, nodes, config.LengthUnit);
        var speedUnit = settings.SpeedUnit ?? config.SpeedUnit ?? AssumeSpeedUnit(lengthUnit);
        foreach (var row in rows)
        {
            Add(row, row.ForCars ? Measure(linkPath, row, lengthUnit, speedUnit) : null);
        }

        NoteRepairs(linkPath, rows);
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

    private string Required(string name) => UserFile.Find(folder, name)
        ?? throw new BadInputException(
            $"{folder} has no {name}, so it is not a network folder. `streamrouting network import` makes one.");

    private double DrawnMetres(Link link) =>
        link.ShapeBetween(network.Nodes[link.From.Index], network.Nodes[link.To.Index]).Metres();

    private LengthUnit ChooseLengthUnit(string path, List<LinkRow> rows, GmnsNodes nodes, LengthUnit? declared)
    {
        if (rows.All(row => row.Length is null or 0))
        {
            return declared ?? LengthUnit.Metre;
        }

        // An even sample shows the unit as well as millions of links would.
        var step = Math.Max(1, rows.Count / UnitSampleSize);
        var sample = rows.Where(row => row.Length > 0).Where((_, at) => at % step == 0).ToList();
        var shown = nodes.Projection == Projection.Unknown
            ? LengthCheck.UnitOnGrid([.. sample.Select(row => new LinkLength(row.Length ?? 0, nodes.GridDistance(row.Link)))], declared)
            : LengthCheck.UnitOf(sample.Select(row => new LinkLength(row.Length ?? 0, DrawnMetres(row.Link))), declared);
        var unit = shown ?? throw new BadInputException(
            $"{path}: neither config.csv nor the coordinates give the unit of length. "
            + "Set long_length in config.csv, or import with --length-unit.");
        if (unit != declared)
        {
            note($"{path}: lengths are read as {unit.Name}, as the coordinates show; "
                + (declared is null ? "no unit is declared." : $"config.csv says {declared.Name}."));
        }

        return unit;
    }

    private SpeedUnit AssumeSpeedUnit(LengthUnit length)
    {
        var unit = length.IsImperial ? SpeedUnit.Mph : SpeedUnit.Kph;
        note($"{folder} declares no unit of speed, so {unit.Label()} is assumed, to go with {length.Name}. "
            + "Set speed in config.csv, or import with --speed-unit.");
        return unit;
    }

    private Link Measure(string path, LinkRow row, LengthUnit lengthUnit, SpeedUnit speedUnit)
    {
        var link = row.Link;
        if (row.Length is null && link.ShapeBetween(network.Nodes[link.From.Index], network.Nodes[link.To.Index]).IsEmpty)
        {
            throw BadInputException.At(
                path, row.Line, $"link {UserText.Quote(link.Id)} has no length, and no coordinates to measure.");
        }

        return link with
        {
            LengthMetres = row.Length > 0
                ? row.Length.Value * lengthUnit.Metres
                : Math.Max(DrawnMetres(link), NetworkBuilder.ShortestLinkMetres),
            FreeSpeed = row.FreeSpeed > 0
                ? Speed.From(row.FreeSpeed.Value, speedUnit)
                : RoadClasses.UsualSpeed(link.FacilityType) ?? UnknownRoadSpeed,
        };
    }

    private void Add(LinkRow row, Link? link)
    {
        var reverse = link is null || !row.TwoWay ? null : link with
        {
            Id = link.Id + ReverseSuffix,
            From = link.To,
            To = link.From,
            Geometry = [.. link.Geometry.Reverse()],
            OsmNodes = [.. link.OsmNodes.Reverse()],
        };
        LinkId[] added = link is null ? [] : reverse is null ? [network.Add(link)] : [network.Add(link), network.Add(reverse)];
        if (!linksById.TryAdd(row.Link.Id, added) || (reverse is not null && !linksById.TryAdd(reverse.Id, added[1..])))
        {
            throw BadInputException.At(Required("link.csv"), row.Line,
                $"an id ending in {ReverseSuffix} is also that of an undirected link's way back.");
        }
    }

    private void NoteRepairs(string path, List<LinkRow> rows)
    {
        void Count(Func<LinkRow, bool> applies, string what)
        {
            if (rows.Count(applies) is > 0 and var count)
            {
                note($"{path}: {count:N0} of {rows.Count:N0} links {what} (first on line {rows.First(applies).Line}).");
            }
        }

        Count(row => !row.ForCars, "are closed to cars, and left out");
        Count(row => row is { ForCars: true, Length: null or 0 }, "have no length, and are measured from their coordinates");
        Count(row => row is { ForCars: true, FreeSpeed: null or 0 },
            "have no free_speed, and take the usual one for their class of road");
    }
}
