using System.Collections.Frozen;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;
using StreamRouting.Studies.Cases;

namespace StreamRouting.Studies.Links;

/// <summary>
/// Reads tables with a row for each link: attributes, aligned samples, or the rules for a class of vehicle.
/// </summary>
internal sealed class LinkFiles : IDisposable
{
    private static readonly string[] IdNames = ["link_id", "id", "link", "arc_id", "arc"];

    private readonly Table table;
    private readonly KeyColumns keys;
    private readonly int[] others;

    private LinkFiles(string path)
    {
        table = Table.Open(
            path,
            header => header.Find(IdNames) != Header.Absent,
            _ => BadInputException.At(path, 1, "the header has no column link_id.")
        );
        var from = table.Column("from_node_id", "from", "from_node");
        var to = table.Column("to_node_id", "to", "to_node");
        keys = new(table.Column(IdNames), from, to, table.Column("directed"));
        others =
        [
            .. Enumerable
                .Range(0, table.Header.Names.Count)
                .Except([keys.Id, keys.From, keys.To, keys.Directed, table.Column("name")])
                .Where(column => table.Header.Names[column].Length > 0 || table.Header.SampleOf(column).Any()),
        ];
    }

    /// <summary>
    /// A column of numbers is an attribute, and one of true and false says where a class of vehicle may go.
    /// </summary>
    public static LinkTable Attributes(string path, Action<string> note) =>
        Read(path, file => file.AttributeRows(note));

    /// <summary>
    /// Either a column for each sample, or a row for each link and sample, with the columns sample and seconds.
    /// </summary>
    public static LinkTable Samples(string path, Action<string> note) =>
        Read(path, file => file.table.Header.Has("sample", "seconds") ? file.LongRows() : file.WideRows(note));

    /// <summary>The columns banned and toll. A list of links with neither bans them all.</summary>
    public static Vehicle Vehicle(string path, RoadNetwork network, Action<string> note)
    {
        var rows = Read(path, file => file.VehicleRows(note))
            .ByLink(network)
            .Index()
            .Where(row => row.Item is not null)
            .ToList();
        return new Vehicle
        {
            Banned = rows.Where(row => row.Item!.Allowed.ContainsValue(false))
                .Select(row => new LinkId(row.Index))
                .ToFrozenSet(),
            Tolls = rows.Where(row => row.Item!.Attributes.ContainsKey("toll"))
                .ToFrozenDictionary(row => new LinkId(row.Index), row => row.Item!.Attributes["toll"]),
        };
    }

    public void Dispose() => table.Dispose();

    private static LinkTable Read(string path, Func<LinkFiles, IEnumerable<LinkRow>> rowsOf)
    {
        if (path.EndsWith(".json", StringComparison.OrdinalIgnoreCase))
        {
            return CaseFile.Read(path) is [var only]
                ? LinkTable.Of(only)
                : throw new BadInputException($"{path} holds several cases. `streamrouting solve` answers each.");
        }

        using var file = new LinkFiles(path);
        var rows = rowsOf(file).Take(LinkTable.MaxLinks + 1).ToList();
        return rows.Count == 0 ? throw new BadInputException($"{path} has no links.")
            : rows.Count > LinkTable.MaxLinks
                ? throw file.table.Error($"a file holds at most {LinkTable.MaxLinks:N0} links.")
            : new LinkTable(path, rows);
    }

    private static bool? Truth(string? word) =>
        word?.ToUpperInvariant() switch
        {
            "TRUE" or "YES" or "Y" or "T" => true,
            "FALSE" or "NO" or "N" or "F" => false,
            _ => null,
        };

    private IEnumerable<LinkRow> Rows(Func<LinkRow, LinkRow> filled)
    {
        while (table.Next())
        {
            var (from, to) =
                keys.From == Header.Absent || keys.To == Header.Absent
                    ? (null, null)
                    : (table.Id(keys.From), table.Id(keys.To));
            foreach (
                var row in LinkTable.Ways(
                    filled(new LinkRow(table.Id(keys.Id), from, to, table.Line)),
                    Flag(keys.Directed) == false
                )
            )
            {
                yield return row;
            }
        }
    }

    // A column that begins with any number is one of numbers, so that a slip in it is refused and not skipped.
    private int[] WithoutText(IEnumerable<int> columns, Action<string> note)
    {
        var byKind = columns.ToLookup(column =>
        {
            var cells = table.Header.SampleOf(column).Where(cell => !NumberStyle.IsMissing(cell));
            var style = table.NumbersIn(column);
            return cells.Any() && !cells.Any(cell => style.TryParse(cell, out _) || style.IsAmbiguous(cell));
        });
        byKind[true]
            .ToList()
            .ForEach(column => note($"{table.Name}: {table.NameOf(column)} holds text, and is not used."));
        return [.. byKind[false]];
    }

    // A whole word settles it, so that a slip is refused. A letter does not: N may be north.
    private bool HoldsFlags(int column) =>
        table.Header.SampleOf(column).ToList() is var cells
        && cells.Exists(cell => Truth(cell) is not null)
        && (
            cells.Exists(cell => cell.Length > 1 && Truth(cell) is not null)
            || cells.TrueForAll(cell => Truth(cell) is not null || cell is "0" or "1")
        );

    private IEnumerable<LinkRow> AttributeRows(Action<string> note)
    {
        // Asking for a column by its name refuses two of one name.
        string NameOf(int column) =>
            table
                .NameOf(table.Header.Names[column] is { Length: > 0 } name ? table.Column(name) : column)
                .ToLowerInvariant();
        var flags = others.Where(HoldsFlags).ToDictionary(column => column, NameOf);
        var numbers = WithoutText(others.Except(flags.Keys), note).ToDictionary(column => column, NameOf);
        return numbers.Count > LinkTable.MaxAttributes
            ? throw table.Error(
                $"there are over {LinkTable.MaxAttributes} attributes. A table of samples goes with --samples."
            )
            : Rows(row =>
                row with
                {
                    Attributes = new(
                        numbers
                            .Where(column => table.Number(column.Key) is not null)
                            .Select(column => KeyValuePair.Create(column.Value, Amount(column.Key)))
                    ),
                    Allowed = flags.ToDictionary(column => column.Value, column => Flag(column.Key) ?? true),
                }
            );
    }

    private IEnumerable<LinkRow> WideRows(Action<string> note)
    {
        var byKind = WithoutText(others, note)
            .ToLookup(column => SampleHeadings.IsSomethingElse(table.Header.Names[column]));
        foreach (var column in byKind[true])
        {
            note(
                $"{table.Name}: {table.NameOf(column)} is not taken for a sample. Other numbers go in a file "
                    + "of attributes."
            );
        }

        var columns = byKind[false].ToArray();
        var count = 0L;
        if (columns.Length > 0)
        {
            note($"{table.Name}: the samples are {SampleHeadings.Listed(Array.ConvertAll(columns, table.NameOf))}.");
        }

        return columns.Length == 0
            ? throw table.Error("there is no column of samples.")
            : Rows(row =>
                (count += columns.Length) <= LinkData.MaxSamples
                    ? row with
                    {
                        Samples = Array.ConvertAll(columns, Amount),
                    }
                    : throw TooMany()
            );
    }

    private IEnumerable<LinkRow> LongRows()
    {
        var sample = table.Column("sample");
        var seconds = table.Column("seconds");
        var moments = new OrderedDictionary<string, int>();
        var links = new OrderedDictionary<string, (LinkRow Row, Dictionary<int, double> Times)>();
        foreach (var row in Rows(row => row))
        {
            moments.TryAdd(table.Id(sample), moments.Count, out var moment);
            links.TryAdd(row.Id, (row, []));
            if ((long)links.Count * moments.Count > LinkData.MaxSamples)
            {
                throw TooMany();
            }

            if (
                (links[row.Id].Row.From, links[row.Id].Row.To) != (row.From, row.To)
                || !links[row.Id].Times.TryAdd(moment, Amount(seconds))
            )
            {
                throw table.Error(
                    $"the link {UserText.Quote(row.Id)} has this sample already, or had other ends before."
                );
            }
        }

        return links.Values.Select(link =>
            link.Row with
            {
                Samples =
                [
                    .. moments.Select(moment =>
                        link.Times.TryGetValue(moment.Value, out var time)
                            ? time
                            : throw BadInputException.At(
                                table.Name,
                                link.Row.Line,
                                $"the link has no row for the sample {UserText.Quote(moment.Key)}."
                            )
                    ),
                ],
            }
        );
    }

    private IEnumerable<LinkRow> VehicleRows(Action<string> note)
    {
        var banned = table.Column("banned");
        var toll = table.Column("toll");

        // Remarks may stand beside the rules. In a bare list they might be the rules, as "open" would be.
        var rest = others.Except([banned, toll]).ToList();
        List<int> unread = rest.Count == others.Length || rest.Exists(HoldsFlags) ? rest : [.. WithoutText(rest, note)];
        return unread.OrderByDescending(HoldsFlags).ToList() is [var unknown, ..]
            ? throw table.Error(
                $"{table.NameOf(unknown)} would be ignored. A vehicle's columns are link_id, banned, toll and name."
            )
            : Rows(row =>
                row with
                {
                    Attributes = table.Number(toll) is null ? [] : new() { ["toll"] = Amount(toll) },
                    Allowed = new() { ["vehicle"] = others.Length > 0 && Flag(banned) != true },
                }
            );
    }

    private bool? Flag(int column) =>
        table.Text(column) is not { } word
            ? null
            : Truth(word)
                ?? (
                    table.TryNumber(column, out var number) && number is 0 or 1
                        ? number == 1
                        : throw table.Error(
                            $"{table.NameOf(column)} is {UserText.Quote(word)}, and should be true or false."
                        )
                );

    private double Amount(int column) =>
        table.SureNumber(column) switch
        {
            null => throw table.Error($"{table.NameOf(column)} is empty, and aligned samples can have no gaps."),
            >= 0 and <= LinkData.MaxAmount and var amount => amount,
            var amount => throw table.Error($"{table.NameOf(column)} must be from 0 to 1e12, not {amount}."),
        };

    private BadInputException TooMany() => table.Error($"a file holds at most {LinkData.MaxSamples:N0} samples.");

    private sealed record KeyColumns(int Id, int From, int To, int Directed);
}
