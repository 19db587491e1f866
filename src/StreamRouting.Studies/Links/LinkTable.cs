using StreamRouting.Analysis;
using StreamRouting.Analysis.Paths;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;
using StreamRouting.Studies.Cases;

namespace StreamRouting.Studies.Links;

/// <summary>What a file says of one link.</summary>
internal sealed record LinkRow(string Id, string? From, string? To, long Line)
{
    public OrderedDictionary<string, double> Attributes { get; init; } = [];

    /// <summary>Whether each class of vehicle may use it.</summary>
    public Dictionary<string, bool> Allowed { get; init; } = [];

    public double[]? Samples { get; init; }
}

/// <summary>A user's own numbers for links. They add to a network, or with each link's ends they are one.</summary>
internal sealed record LinkTable(string Path, List<LinkRow> Rows)
{
    public const int MaxLinks = 2_000_000;
    public const int MaxAttributes = 32;

    /// <summary>The way back along a two-way link has its id with this added.</summary>
    public const string Reverse = "-back";

    /// <summary>A link that goes both ways is two.</summary>
    public static IEnumerable<LinkRow> Ways(LinkRow row, bool isTwoWay) =>
        isTwoWay ? [row, row with { Id = row.Id + Reverse, From = row.To, To = row.From }] : [row];

    public static LinkTable Of(CaseFile given) =>
        new(
            given.Path,
            [
                .. given.Arcs.Select(arc => new LinkRow(arc.Id, arc.From, arc.To, arc.Line)
                {
                    Attributes = arc.Attributes ?? [],
                    Allowed = arc.Flags ?? [],
                    Samples = arc.Samples,
                }),
            ]
        );

    /// <summary>Takes an attribute of ones and zeros, if there is one of this name, for a class of vehicle.</summary>
    public LinkTable WithClass(string name)
    {
        bool IsClass(KeyValuePair<string, double> attribute) =>
            attribute.Key.Equals(name, StringComparison.OrdinalIgnoreCase);
        LinkRow Moved(LinkRow row) =>
            row with
            {
                Attributes = new(row.Attributes.Where(each => !IsClass(each))),
                Allowed = new(
                    row.Allowed.Concat(
                        row.Attributes.Where(IsClass).Select(bit => KeyValuePair.Create(bit.Key, bit.Value == 1))
                    )
                ),
            };
        return Rows.SelectMany(row => row.Attributes).Where(IsClass).All(bit => bit.Value is 0 or 1)
            ? this with
            {
                Rows = Rows.ConvertAll(Moved),
            }
            : this;
    }

    /// <summary>Its links have no length or speed of any meaning: only the table's numbers count.</summary>
    public RoadNetwork AsNetwork(Action<string> note)
    {
        var nodes = new OrderedDictionary<string, int>();
        var ids = new HashSet<string>();
        NodeId NodeOf(string? id) =>
            id is null
                ? throw new BadInputException(
                    $"{Path} needs the columns from and to, or else name its network with --network."
                )
                : new(nodes.TryAdd(id, nodes.Count) ? nodes.Count - 1 : nodes[id]);
        var links = Rows.ConvertAll(row =>
            ids.Add(row.Id) ? new Link(row.Id, NodeOf(row.From), NodeOf(row.To), 1, new Speed(1)) : throw Twice(row)
        );
        SimilarNodeIds.Note(Path, nodes.Keys, note);
        return new RoadNetwork(nodes.Keys.Select(id => new Node(id)), links, [], NodaTime.DateTimeZone.Utc);
    }

    /// <summary>
    /// A link that the table leaves out has none of its attributes, and is open to all. Samples must cover every link.
    /// </summary>
    public void AddTo(LinkData data, RoadNetwork network, Action<string> note)
    {
        var rows = ByLink(network);
        if (Rows.Find(row => row.Samples is not null)?.Samples is { Length: var width })
        {
            data.SetSamples([.. rows.Select((row, link) => SamplesIn(row, network.Links[link], Math.Max(1, width)))]);
        }

        var names = Rows.SelectMany(row => row.Attributes.Keys).Distinct().ToList();
        var classes = Rows.SelectMany(row => row.Allowed.Keys).Distinct().ToList();
        Method.Require(
            (Math.Max(names.Count, classes.Count) <= MaxAttributes, $"{Path} has over {MaxAttributes} attributes.")
        );
        foreach (var name in names)
        {
            data.Attributes[name] = [.. rows.Select((row, link) => AmountIn(row, network.Links[link], name))];
            if (rows.Count(row => row?.Attributes.ContainsKey(name) != true) is > 0 and var gaps)
            {
                note(
                    $"{Path} gives no {UserText.Printable(name)} for {gaps:N0} of {rows.Length:N0} links, "
                        + "which count as 0."
                );
            }
        }

        foreach (var name in classes)
        {
            data.Allowed[name] = Array.ConvertAll(rows, row => row?.Allowed.GetValueOrDefault(name, true) ?? true);
        }
    }

    /// <summary>By link of the network; null for one that the table leaves out.</summary>
    public LinkRow?[] ByLink(RoadNetwork network)
    {
        var index = new IdIndex<int>();
        var rows = new LinkRow?[network.Links.Length];
        foreach (var (at, link) in network.Links.Index())
        {
            index.TryAdd(link.Id, at);
        }

        foreach (var row in Rows)
        {
            var at = index.TryFind(row.Id, out var link)
                ? link
                : throw BadInputException.At(Path, row.Line, $"the network has no link {UserText.Quote(row.Id)}.");
            rows[at] = rows[at] is null ? row : throw Twice(row);
        }

        return rows;
    }

    private double[] SamplesIn(LinkRow? row, Link link, int width) =>
        row?.Samples?.Length == width
            ? row.Samples
            : throw Fault(
                row,
                $"the link {UserText.Quote(link.Id)} has {row?.Samples?.Length ?? 0} samples, and each needs {width}."
            );

    // No toll is a toll of 0, but no time is not a time of 0.
    private double AmountIn(LinkRow? row, Link link, string name)
    {
        if (row is null || !row.Attributes.TryGetValue(name, out var amount))
        {
            return name == PathProblem.Time
                ? throw Fault(row, $"there is no time for the link {UserText.Quote(link.Id)}.")
                : 0;
        }

        return amount is >= 0 and <= LinkData.MaxAmount
            ? amount
            : throw Fault(row, $"{UserText.Printable(name)} must be from 0 to 1e12, not {amount}.");
    }

    private BadInputException Fault(LinkRow? row, string cause) =>
        row is null ? new($"{Path}: {cause}") : BadInputException.At(Path, row.Line, cause);

    private BadInputException Twice(LinkRow row) => Fault(row, $"the link {UserText.Quote(row.Id)} is listed twice.");
}
