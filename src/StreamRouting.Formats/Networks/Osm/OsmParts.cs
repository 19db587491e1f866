using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Osm;

/// <summary>An OpenStreetMap element, from either of its file formats.</summary>
internal abstract record OsmElement(long Id, IReadOnlyDictionary<string, string> Tags)
{
    public string? this[string key] => Tags.GetValueOrDefault(key);
}

internal sealed record OsmNode(long Id, IReadOnlyDictionary<string, string> Tags, GeoPoint Place)
    : OsmElement(Id, Tags);

internal sealed record OsmWay(long Id, IReadOnlyDictionary<string, string> Tags, long[] Nodes) : OsmElement(Id, Tags);

internal sealed record OsmRelation(long Id, IReadOnlyDictionary<string, string> Tags, OsmMember[] Members)
    : OsmElement(Id, Tags);

internal readonly record struct OsmMember(long Id, bool IsWay, string? Role);
