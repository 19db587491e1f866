using System.Globalization;
using StreamRouting.Core;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Networks.Osm;

/// <summary>The elements of an <c>.osm</c> file, as the API, Overpass, osmium and JOSM write it.</summary>
internal static class OsmXml
{
    /// <summary>Either the nodes, or the ways and relations.</summary>
    public static IEnumerable<OsmElement> Read(Source source, bool nodes)
    {
        using var text = FileText.Open(source);
        using var xml = new XmlCursor(text);
        while (xml.Next())
        {
            var wanted = nodes ? xml.Element is "node" : xml.Element is "way" or "relation";
            if (wanted && xml["action"] != "delete" && xml["visible"] != "false")
            {
                yield return Element(xml);
            }
        }
    }

    private static OsmElement Element(XmlCursor xml)
    {
        var kind = xml.Element;
        var id = Number<long>(xml, "id");
        var (east, north) = kind == "node" ? (Number<double>(xml, "lon"), Number<double>(xml, "lat")) : default;
        var tags = new Dictionary<string, string>();
        var members = new List<OsmMember>();
        foreach (var part in xml.Inside())
        {
            if (part == "tag" && (xml["k"], xml["v"]) is ({ } key, { } value))
            {
                tags[key] = value;
            }
            else if (part == "member" || (part == "nd" && kind == "way"))
            {
                members.Add(new OsmMember(Number<long>(xml, "ref"), xml["type"] == "way", xml["role"]));
            }
        }

        return kind switch
        {
            "node" => new OsmNode(id, tags, new(east, north)),
            "way" => new OsmWay(id, tags, [.. members.Select(member => member.Id)]),
            _ => new OsmRelation(id, tags, [.. members]),
        };
    }

    private static T Number<T>(XmlCursor xml, string attribute)
        where T : IParsable<T>
    {
        var text = xml[attribute] ?? "";
        return !text.Contains(',') && T.TryParse(text, CultureInfo.InvariantCulture, out var value)
            ? value
            : throw xml.Error(
                $"the {attribute} of a <{xml.Element}> is {UserText.Quote(text)}, which is not a number."
            );
    }
}
