using System.Buffers.Binary;
using System.Collections.ObjectModel;
using OsmSharp;
using OsmSharp.Streams;
using ProtoBuf;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Networks.Osm;

/// <summary>The elements of an <c>.osm.pbf</c> file, read by OsmSharp.</summary>
internal static class OsmPbf
{
    // The format's own limits.
    private const int MaxHeaderBytes = 64 * 1024;
    private const int MaxBlobBytes = 32 * 1024 * 1024;

    public static bool Recognises(ReadOnlySpan<char> start) =>
        start[..Math.Min(start.Length, 20)].Contains("OSMHeader", StringComparison.Ordinal);

    /// <summary>
    /// OsmSharp takes a file that breaks off for one that has ended, so its frames are counted first.
    /// </summary>
    public static void CheckWhole(Source source)
    {
        using var bytes = FileText.OpenBytes(source);
        var size = new byte[4];
        byte[] Take(int count, int limit)
        {
            var taken = new byte[count >= 0 && count <= limit ? count : throw SourceStream.Damaged(source.Name)];
            bytes.ReadExactly(taken);
            return taken;
        }

        while (bytes.Read(size.AsSpan(0, 1)) > 0)
        {
            SourceStream.Guard(source.Name, () =>
            {
                bytes.ReadExactly(size.AsSpan(1));
                var headerBytes = Take(BinaryPrimitives.ReadInt32BigEndian(size), MaxHeaderBytes);
                var header = Serializer.Deserialize<OsmSharp.IO.PBF.BlobHeader>(headerBytes.AsSpan());
                return Take(header.datasize, MaxBlobBytes);
            });
        }
    }

    /// <summary>Either the nodes, or the ways and relations.</summary>
    public static IEnumerable<OsmElement> Read(Source source, bool nodes)
    {
        using var bytes = FileText.OpenBytes(source);
        using var elements = new PBFOsmStreamSource(bytes);
        Func<bool> next = () => elements.MoveNext(ignoreNodes: !nodes, ignoreWays: nodes, ignoreRelations: nodes);
        while (SourceStream.Guard(source.Name, next))
        {
            if (Convert(elements.Current()) is { } element)
            {
                yield return element;
            }
        }
    }

    private static OsmElement? Convert(OsmGeo element) =>
        element switch
        {
            Node { Id: { } id, Longitude: { } east, Latitude: { } north } => new OsmNode(
                id,
                TagsOf(element),
                new(Math.Round(east, 7), Math.Round(north, 7))
            ),
            Way { Id: { } id } way => new OsmWay(id, TagsOf(element), way.Nodes ?? []),
            Relation { Id: { } id } relation => new OsmRelation(
                id,
                TagsOf(element),
                [
                    .. (relation.Members ?? []).Select(member => new OsmMember(
                        member.Id,
                        member.Type == OsmGeoType.Way,
                        member.Role
                    )),
                ]
            ),
            _ => null,
        };

    private static IReadOnlyDictionary<string, string> TagsOf(OsmGeo element) =>
        element.Tags is { Count: > 0 } tags
            ? tags.DistinctBy(tag => tag.Key).ToDictionary(tag => tag.Key, tag => tag.Value)
            : ReadOnlyDictionary<string, string>.Empty;
}
