using System.Collections.Frozen;
using NodaTime;
using StreamRouting.Core.Networks;

namespace StreamRouting.TestSupport;

/// <summary>Networks drawn in text.</summary>
internal static class TestMap
{
    public static DateTimeZone LosAngeles { get; } = DateTimeZoneProviders.Tzdb["America/Los_Angeles"];

    /// <summary>
    /// Letters are nodes. A run of <c>-</c> or <c>|</c> is a road both ways; with <c>&gt;</c>, <c>&lt;</c>, <c>^</c> or
    /// <c>v</c> in it, one way. The link from A to B is <c>AB</c>: 1 km at 60 km/h, so a minute, with a sensor of the
    /// same name. A banned turn is written <c>ABC</c>.
    /// </summary>
    public static RoadNetwork Draw(string drawing, params string[] bannedTurns)
    {
        var rows = drawing.Split('\n');
        char At(int x, int y) => y < rows.Length && x < rows[y].Length ? rows[y][x] : ' ';
        var places = rows.SelectMany((row, y) => row.Select((mark, x) => (Mark: mark, X: x, Y: y)))
            .Where(place => char.IsAsciiLetterUpper(place.Mark))
            .OrderBy(place => place.Mark)
            .ToList();
        var links = new List<Link>();
        void Join(char from, char to) =>
            links.Add(new Link($"{from}{to}", NodeOf(from), NodeOf(to), 1000, new Speed(60)));
        NodeId NodeOf(char mark) => new(places.FindIndex(place => place.Mark == mark));
        LinkId LinkOf(string id) => new(links.FindIndex(link => link.Id == id));

        foreach (var (mark, x, y) in places)
        {
            foreach (var (dx, dy, marks) in new[] { (1, 0, "-<>"), (0, 1, "|^v") })
            {
                var road = string.Concat(
                    Enumerable.Range(1, 200).Select(n => At(x + (n * dx), y + (n * dy))).TakeWhile(marks.Contains)
                );
                var end = At(x + ((road.Length + 1) * dx), y + ((road.Length + 1) * dy));
                if (road.Length > 0 && !road.Contains(marks[1]))
                {
                    Join(mark, end);
                }

                if (road.Length > 0 && !road.Contains(marks[2]))
                {
                    Join(end, mark);
                }
            }
        }

        var nodes = places.Select(at => new Node(
            $"{at.Mark}",
            $"{at.Mark}",
            new GeoPoint(-118 + (at.X * 0.0027), 34 - (at.Y * 0.0045))
        ));
        return new RoadNetwork(nodes, links, links.Select(link => new Sensor(link.Id, [LinkOf(link.Id)])), LosAngeles)
        {
            BannedTurns = bannedTurns.Select(turn => new Turn(LinkOf(turn[..2]), LinkOf(turn[1..]))).ToFrozenSet(),
        };
    }

    /// <summary>A local time of the network, such as <c>2012-05-01T07:30</c>.</summary>
    public static Instant At(this RoadNetwork network, string time) =>
        Core.Time.IsoTime.ParseQuestion(time, network.TimeZone, default);
}
