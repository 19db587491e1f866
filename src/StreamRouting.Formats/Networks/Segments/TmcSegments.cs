using System.Text.RegularExpressions;
using NodaTime;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Corridors;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Segments;

internal sealed record TmcFile(List<Segment> Segments, DateTimeZone? Zone)
{
    /// <summary>For the federal report. Empty where the table has no AADT.</summary>
    public IReadOnlyList<SegmentRow> Attributes { get; init; } = [];
}

/// <summary>NPMRDS's <c>TMC_Identification.csv</c>.</summary>
internal static partial class TmcSegments
{
    private const double GapMetres = 60;

    public static bool Recognises(Header header) =>
        header.Find("tmc", "tmc_code", "xd") >= 0
        && PlaceColumns.AreIn(header, "start_")
        && PlaceColumns.AreIn(header, "end_");

    public static ImportedNetwork Import(Table table, ImportSettings settings, Action<string> note)
    {
        var file = Read(table, note);
        var network = new SegmentNetwork(table.Name, GapMetres, note).Build(
            file.Segments,
            settings.TimeZone ?? file.Zone
        );
        return new("npmrds", network) { Segments = file.Attributes };
    }

    public static TmcFile Read(Table table, Action<string> note)
    {
        var id = table.Column("tmc", "tmc_code", "xd");
        var road = table.Column("road");
        var crossing = table.Column("intersection");
        var miles = table.Column("miles");
        var system = table.Column("f_system");
        var zone = table.Column("timezone_name");
        var since = table.Column("active_start_date");
        var starts = new PlaceColumns(table, "start_");
        var ends = new PlaceColumns(table, "end_");
        var rows = new List<(Segment Segment, string? Zone, LocalDate? Since)>();
        var placeless = new List<long>();
        var attributes = new List<SegmentRow>();
        while (table.Next())
        {
            attributes.AddRange(SegmentFile.IsIn(table.Header) ? [SegmentFile.RowOf(table)] : []);
            if ((starts.Read(), ends.Read()) is not ({ } start, { } end))
            {
                placeless.Add(table.Line);
                continue;
            }

            var metres = table.Number(miles) is > 0 and var length
                ? length * Speed.MetresPerMile
                : Math.Max(start.MetresTo(end), NetworkBuilder.ShortestLinkMetres);
            var segment = new Segment(
                table.Id(id),
                table.Text(road),
                [start, end],
                metres,
                UsualSpeed(table.Number(system), table.Text(road))
            )
            {
                Meets = table.Text(crossing)?.Split('/', StringSplitOptions.TrimEntries) ?? [],
            };
            rows.Add(
                (
                    segment,
                    table.Text(zone),
                    DateCandidates.Parse(TimestampParts.Parse(table[since])?.Date ?? "").MonthFirst
                )
            );
        }

        if (placeless.Count > 0)
        {
            note(
                $"{table.Name}: {placeless.Count:N0} rows lack a start or an end, and are left out "
                    + $"(first on line {placeless[0]})."
            );
        }

        // An export over several years lists a segment once for each edition of the map.
        var commonest = rows.Where(row => row.Zone is not null)
            .CountBy(row => row.Zone!)
            .OrderByDescending(each => each.Value)
            .FirstOrDefault()
            .Key;
        return new(
            [.. rows.GroupBy(row => row.Segment.Id).Select(editions => editions.MaxBy(row => row.Since).Segment)],
            TimeZones.Find(commonest ?? "")
        )
        {
            Attributes = attributes,
        };
    }

    // The file has no speed limits. Functional system 1 is an Interstate, 2 another freeway, and 3 a principal
    // arterial.
    private static Speed UsualSpeed(double? system, string? road) =>
        Speed.From(
            system switch
            {
                1 => 65,
                2 => 55,
                3 => 40,
                null when Interstate().IsMatch(road ?? "") => 65,
                _ => 30,
            },
            SpeedUnit.Mph
        );

    [GeneratedRegex("^I[- ]?[0-9]")]
    private static partial Regex Interstate();
}
