using System.Globalization;
using System.Xml.Linq;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Incidents;

/// <summary>
/// A DATEX II situation publication, version 2 or 3: an event for each situation record. A record is placed by its
/// coordinates. ALERT-C codes need a national table, and are not read.
/// </summary>
internal static class DatexSituations
{
    public const int MaxRecordElements = 50_000;

    private const string Publication = "SituationPublication";
    private const string TypeAttribute = "type";
    private const string SchemaInstance = "http://www.w3.org/2001/XMLSchema-instance";

    public static bool Recognises(ReadOnlySpan<char> start) => start.Contains(Publication, StringComparison.Ordinal);

    /// <summary>Without a network the events are only counted.</summary>
    public static WorkZones Read(TextWindow text, RoadNetwork? network, Action<string> note)
    {
        using var xml = new XmlCursor(text);
        var events = new FeedEvents(text.Name, network, "line");
        var zone = network?.TimeZone ?? DateTimeZone.Utc;
        Instant? publishedAt = null;
        string? publisher = null;
        var isPublication = false;
        var isReal = true;
        while (xml.Next())
        {
            isPublication |=
                xml[TypeAttribute, SchemaInstance]?.EndsWith(Publication, StringComparison.Ordinal) == true;
            switch (xml.Element)
            {
                case "publicationTime":
                    publishedAt = new DatexSchedule(zone, null).TimeOf(xml.Text());
                    break;
                case "nationalIdentifier":
                    publisher ??= xml.Text();
                    break;
                case "updateMethod" when xml.Text() is not "snapshot" and var method:
                    throw xml.Error($"this is an update ({UserText.Quote(method)}); only whole snapshots are read.");
                case "situation":
                    isReal = true;
                    break;
                case "informationStatus":
                    isReal = xml.Text() == "real";
                    break;
                case "situationRecord" when !isReal:
                    events.Skip(xml.Line, "are tests or exercises");
                    break;
                case "situationRecord":
                    Add(events, xml.Line, xml["id"], Tree(xml), new DatexSchedule(zone, publishedAt));
                    break;
            }
        }

        return isPublication
            ? events.Finish(publisher, publishedAt, note)
            : throw new BadInputException($"{text.Name} is not a DATEX II {Publication}.");
    }

    /// <summary>The present element and all inside it, without namespaces, since those differ by version.</summary>
    private static XElement Tree(XmlCursor xml)
    {
        var top = xml.Depth;
        List<XElement> open = [new(xml.Element)];
        foreach (var (count, name) in xml.Inside().Index())
        {
            if (count == MaxRecordElements)
            {
                throw xml.Error($"a situation record has more than the limit of {MaxRecordElements:N0} elements.");
            }

            var depth = xml.Depth - top;
            var element = new XElement(name);
            element.SetAttributeValue("srsDimension", xml["srsDimension"]);
            element.Add(xml.Text());
            open.RemoveRange(depth, open.Count - depth);
            open[^1].Add(element);
            open.Add(element);
        }

        return open[0];
    }

    private static void Add(FeedEvents events, long line, string? id, XElement record, DatexSchedule schedule)
    {
        var validity = record.Descendants("validityTimeSpecification").FirstOrDefault();
        var location = record.Element("groupOfLocations") ?? record.Element("locationReference");
        if (
            Text(record, "validityStatus") == "suspended"
            || record.Descendants("lifeCycleManagement").Elements().Any(flag => flag.Value is "true" or "1")
        )
        {
            events.Skip(line, FeedEvents.Over);
        }
        else if (record.Element("forVehiclesWithCharacteristicsOf") is not null)
        {
            events.Skip(line, "apply only to some vehicles");
        }
        else if (Text(record, "probabilityOfOccurrence") == "riskOf")
        {
            events.Skip(line, "are only a risk");
        }
        else if (id is not { Length: > 0 and <= UserText.MaxIdLength } || validity is null || location is null)
        {
            events.Unreadable(line, id, FeedEvents.Incomplete);
        }
        else if (schedule.PeriodsOf(validity) is not { } periods)
        {
            events.Unreadable(line, id, "have times or a schedule that cannot be read");
        }
        else if (SitesOf(location) is not [_, ..] sites)
        {
            events.Unreadable(line, id, "have no coordinates");
        }
        else
        {
            var read = new FeedEvent(id, sites, periods, EffectOf(record))
            {
                Description = record.Elements("generalPublicComment").Descendants("value").FirstOrDefault()?.Value,
                IsScheduled = DatexSchedule.IsScheduled(validity),
            };
            events.Add(line, read);
        }
    }

    private static EventEffect EffectOf(XElement record)
    {
        var management = Text(record, "roadOrCarriagewayOrLaneManagementType");
        var constriction = Text(record, "trafficConstrictionType");
        var blocked = (int?)Number(record, "numberOfLanesRestricted");
        var open = (int?)Number(record, "numberOfOperationalLanes");
        return new EventEffect
        {
            IsClosure =
                management is "roadClosed" or "carriagewayClosures" or "closedPermanentlyForTheWinter"
                || constriction is "roadBlocked" or "carriagewayBlocked"
                || (blocked > 0 && open == 0),
            LimitKph = Number(record, "temporarySpeedLimit"),
            LanesBlocked = blocked,
            Lanes = (int?)Number(record, "originalNumberOfLanes") ?? (blocked + open),

            // The standard defines each kind of queue by a range of shares of the free speed.
            SpeedShare = (Text(record, "abnormalTrafficType") ?? management ?? constriction) switch
            {
                "stationaryTraffic" => 0.1,
                "queuingTraffic" => 0.2,
                "slowTraffic" => 0.5,
                "singleAlternateLineTraffic" => EventEffect.AlternatingShare,
                "laneClosures" or "lanesBlocked" or "carriagewayPartiallyObstructed" or "roadPartiallyObstructed" =>
                    EventEffect.NarrowedShare,
                _ => null,
            },
        };
    }

    private static List<IncidentSite> SitesOf(XElement location)
    {
        var directions = location
            .Descendants()
            .Where(part => !part.HasElements && part.Name.LocalName.Contains("irection", StringComparison.Ordinal))
            .Select(part => part.Value)
            .ToList();
        var bearing = Number(location, "bearing")
            ?? directions.Select(Compass.Bearing).FirstOrDefault(each => each is not null);
        var site = new IncidentSite
        {
            Roads =
            [
                .. location
                    .Descendants()
                    .Where(part => part.Name.LocalName is "roadNumber" or "roadName")
                    .Select(part => part.Descendants("value").FirstOrDefault()?.Value ?? part.Value)
                    .Where(name => name.Length is > 0 and <= UserText.MaxIdLength)
                    .Distinct()
                    .Take(FeedEvents.MaxRoads),
            ],
            Bearing = bearing,
            BothWays = directions.Exists(direction => direction is "both" or "bothWays" or "allDirections"),
            DirectionIsUnknown = directions.TrueForAll(direction => direction == "unknown"),
            IsOnRamp = location
                .Descendants("carriageway")
                .Where(part => !part.HasElements)
                .Select(part =>
                    part.Value is "slipRoads" or "entrySlipRoad" or "exitSlipRoad" or "connectingCarriageway"
                )
                .DefaultIfEmpty()
                .All(isRamp => isRamp),
        };
        return
        [
            .. LinesOf(location)
                .Where(line => line.Count > 0 && line.TrueForAll(point => point.IsOnEarth))
                .Select(line => site with { Points = line }),
        ];
    }

    // The most exact form that the record has.
    private static IEnumerable<List<GeoPoint>> LinesOf(XElement location)
    {
        if (location.Descendants("posList").Any())
        {
            return location.Descendants("posList").Select(PositionList);
        }

        // TPEG writes the end before the start.
        int Rank(XElement point) =>
            point.Ancestors().Any(part => part.Name.LocalName is "from" or "start") ? 0
            : point.Ancestors().Any(part => part.Name.LocalName is "to" or "end") ? 2
            : 1;
        static XElement? GroupOf(XElement point) =>
            point
                .Ancestors("locationContainedInGroup")
                .Concat(point.Ancestors("locationContainedInItinerary"))
                .FirstOrDefault();
        var points = location.Descendants("latitude").Select(latitude => latitude.Parent!).ToList();
        var best = points
            .GroupBy(point => point.Name.LocalName)
            .OrderBy(kind => kind.Key.EndsWith("ForDisplay", StringComparison.Ordinal))
            .ThenByDescending(kind => kind.Count())
            .FirstOrDefault();
        return (best?.GroupBy(GroupOf) ?? []).Select(line =>
            line.OrderBy(Rank)
                .Select(point => new GeoPoint(
                    Number(point, "longitude") ?? double.NaN,
                    Number(point, "latitude") ?? double.NaN
                ))
                .ToList()
        );
    }

    // Latitude comes first, as in ETRS89 and EPSG:4326.
    private static List<GeoPoint> PositionList(XElement list) =>
        [
            .. list
                .Value.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
                .Select(text => Parse(text) ?? double.NaN)
                .Chunk(list.AncestorsAndSelf().Attributes("srsDimension").Any(size => size.Value == "3") ? 3 : 2)
                .Select(point => new GeoPoint(point is [_, var east, ..] ? east : double.NaN, point[0])),
        ];

    private static string? Text(XElement within, string name) => within.Descendants(name).FirstOrDefault()?.Value;

    private static double? Number(XElement within, string name) => Parse(Text(within, name));

    private static double? Parse(string? text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : null;
}
