using StreamRouting.Core;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Studies.Links;

/// <summary>
/// Where links alone name the nodes, a slip in a name makes a new node, and cuts a road without any error.
/// </summary>
internal static class SimilarNodeIds
{
    public static void Note(string path, IEnumerable<string> nodes, Action<string> note)
    {
        if (
            nodes
                .GroupBy(id => FullWidth.Narrowed(id).Trim().TrimEnd('.', ',').ToUpperInvariant())
                .FirstOrDefault(ids => ids.Count() > 1) is
            { } alike
        )
        {
            note(
                $"{path}: {UserText.Quote(alike.First())} and {UserText.Quote(alike.Last())} are taken to be "
                    + "different nodes."
            );
        }
    }
}
