using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Reliability;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Corridors;

/// <summary>What a table says of one segment: a value for each of <see cref="SegmentFile.Columns"/>.</summary>
internal sealed record SegmentRow(string Id, LocalDate? Since, IReadOnlyDictionary<string, double?> Values);

/// <summary>
/// The segments of the federal report, in <c>segment.csv</c> or in NPMRDS's <c>TMC_Identification.csv</c>, whose names
/// for the Highway Performance Monitoring System's items it shares.
/// </summary>
internal static class SegmentFile
{
    public const string Name = "segment.csv";

    private static readonly string[] Ids = ["segment_id", "tmc", "tmc_code"];

    public static IReadOnlyList<string> Columns { get; } =
    ["miles", "f_system", "faciltype", "nhs", "nhs_pct", "aadt", "occupancy"];

    /// <summary>Those of a network's folder. There may be none.</summary>
    public static IReadOnlyList<ReportingSegment> In(string folder, RoadNetwork network, Action<string> note)
    {
        if (!Directory.Exists(folder) || UserFile.Find(folder, Name) is not { } path)
        {
            return [];
        }

        // GMNS has a table of the same name, for the parts of a link that differ in their lanes.
        using var text = FileText.Open(path);
        if (Header.Fold(text.Start.ToString()).Contains("FSYSTEM", StringComparison.Ordinal))
        {
            return Read(path, network, note);
        }

        note($"{path} has no column f_system, so it is not used for the federal measures.");
        return [];
    }

    public static IReadOnlyList<ReportingSegment> Read(string path, RoadNetwork network, Action<string> note)
    {
        using var table = Table.OpenWith(path, Ids, ["f_system"]);
        var rows = new List<SegmentRow>();
        while (table.Next())
        {
            rows.Add(RowOf(table));
        }

        var places = new IdIndex<LinkId[]>();
        foreach (
            var (id, links) in network
                .Sensors.Select(sensor => (sensor.Id, sensor.Links.ToArray()))
                .Concat(network.LinkIds.Select(link => (network[link].Id, new[] { link })))
        )
        {
            places.TryAdd(id, links);
        }

        var latest = Latest(rows);
        var hasNhs = latest.Exists(row => row.Values["nhs"] is not null);
        var segments = latest.ConvertAll(row =>
            SegmentOf(row, places.TryFind(row.Id, out var links) ? links : [], network, hasNhs)
        );
        if (segments.FindAll(segment => segment.Links.IsEmpty) is [var first, ..] unknown)
        {
            note(
                $"warning: {path}: {unknown.Count:N0} segments, such as {UserText.Quote(first.Id)}, are no "
                    + $"sensor or link of the network, and count as unobserved."
            );
        }

        return segments;
    }

    public static bool IsIn(Header header) => header.Find(Ids) != Header.Absent && header.Has("f_system", "aadt");

    public static SegmentRow RowOf(Table table) =>
        new(
            table.Id(table.Column(Ids)),
            DateCandidates.Parse(TimestampParts.Parse(table[table.Column("active_start_date")])?.Date ?? "").MonthFirst,
            Columns.ToDictionary(name => name, name => table.Amount(table.Column(name)))
        );

    public static void Write(IReadOnlyList<SegmentRow> rows, string folder)
    {
        using var file = UserFile.Create(Path.Combine(folder, Name));
        var csv = new CsvOutput(file, [Ids[0], .. Columns]);
        foreach (var row in Latest(rows))
        {
            Columns.Aggregate(csv.Text(row.Id), (cells, name) => cells.Number(row.Values[name])).EndRow();
        }
    }

    // An export over several years lists a segment once for each edition of the map.
    private static List<SegmentRow> Latest(IEnumerable<SegmentRow> rows) =>
        [.. rows.GroupBy(row => row.Id).Select(editions => editions.MaxBy(row => row.Since)!)];

    private static ReportingSegment SegmentOf(SegmentRow row, LinkId[] links, RoadNetwork network, bool hasNhs)
    {
        var values = row.Values;

        // The facility types of a mainline are 1, a one-way road; 2, a two-way road; and 6, the far side of one.
        var system =
            values["faciltype"] is not (null or 1 or 2 or 6) ? HighwaySystem.Other
            : values["f_system"] == 1 ? HighwaySystem.Interstate
            : !hasNhs || values["nhs"] > 0 ? HighwaySystem.NonInterstateNhs
            : HighwaySystem.Other;
        var miles = values["miles"] ?? (links.Sum(link => network[link].LengthMetres) / Speed.MetresPerMile);
        return new ReportingSegment(
            row.Id,
            [.. links],
            system,
            miles * (system == HighwaySystem.Other ? 1 : Math.Min(100, values["nhs_pct"] ?? 100) / 100),
            values["aadt"] * (values["faciltype"] == 1 ? 1 : 0.5),
            values["occupancy"]
        );
    }
}
