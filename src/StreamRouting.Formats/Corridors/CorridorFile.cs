using System.Collections.Concurrent;
using System.Text;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Reliability;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Corridors;

/// <summary>
/// A network folder's <c>corridor.csv</c>: a row for each link of each corridor, in the order in which they are driven.
/// </summary>
internal static class CorridorFile
{
    public const string Name = "corridor.csv";

    /// <summary>The folder's corridors; none where it has no such file.</summary>
    public static IReadOnlyList<Corridor> In(string folder, RoadNetwork network)
    {
        var path = Path.Combine(folder, Name);
        if (!File.Exists(path))
        {
            return [];
        }

        using var table = Table.Open(path, "corridor_id", "link_id");
        var id = table.Column("corridor_id");
        var name = table.Column("name");
        var linkId = table.Column("link_id");
        var corridors = new OrderedDictionary<string, Corridor>();
        var spellings = new ConcurrentDictionary<string, string>();
        while (table.Next())
        {
            var link = network.FindLink(table.Id(linkId))
                ?? throw table.Error($"the network has no link {UserText.Quote(table.Id(linkId))}.");
            var corridor = corridors.GetValueOrDefault(table.Id(id)) ?? new Corridor(table.Id(id), null, []);
            if (spellings.GetOrAdd(Plain(corridor.Id), corridor.Id) is var first && first != corridor.Id)
            {
                throw table.Error(
                    $"corridor {UserText.Quote(corridor.Id)} was written {UserText.Quote(first)} above; spell "
                        + "it one way."
                );
            }

            if (corridor.Links is [.., var last] && network[last].To != network[link].From)
            {
                throw table.Error(
                    $"link {UserText.Quote(network[link].Id)} does not begin where "
                        + $"{UserText.Quote(network[last].Id)} ends."
                );
            }

            corridors[corridor.Id] = corridor with
            {
                Name = corridor.Name ?? table.Text(name),
                Links = corridor.Links.Add(link),
            };
        }

        return [.. corridors.Values];
    }

    // A slip of the keyboard must not cut a corridor in two.
    private static string Plain(string id) => id.Normalize(NormalizationForm.FormKC).TrimEnd('.').ToUpperInvariant();
}
