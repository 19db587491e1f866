using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Tests;

/// <summary>A network with a past, a present and a clock. It starts at 08:00 on Wednesday 2012-05-16.</summary>
internal sealed class Town
{
    public const string Square = """
        A---B
        |   |
        C---D
        """;

    private readonly LinkState?[] states;
    private DayModel? model;

    public Town(string drawing, params string[] bannedTurns)
        : this(TestMap.Draw(drawing, bannedTurns)) { }

    public Town(RoadNetwork network)
    {
        Network = network;
        Calendar = new TrafficCalendar(network.TimeZone);
        Now = network.At("2012-05-16T08:00");
        Days = new RecordedDays(network, Calendar);
        Router = new Router(network, new());
        states = new LinkState?[network.Links.Length];
    }

    public RoadNetwork Network { get; }

    public TrafficCalendar Calendar { get; }

    public RecordedDays Days { get; }

    public Router Router { get; }

    public Instant Now { get; set; }

    public List<Incident> Incidents { get; } = [];

    public ModelInputs Inputs => new(Network, Calendar, Days, Incidents, WindowDays: 56);

    public DayModel Model =>
        model ??= DayModel.Fit(Inputs, Calendar.DateOf(Now), TestContext.Current.CancellationToken);

    public Conditions Conditions => new(Model, Now, [.. states], [.. Incidents]);

    /// <summary>Records the days before today from each link's time in seconds, or null for no reading.</summary>
    public Town Past(int days, Func<string, LocalDateTime, double?> seconds)
    {
        for (
            var at = Calendar.Day(Calendar.DateOf(Now).PlusDays(-days)).First;
            Calendar.DateOf(at.Start) < Calendar.DateOf(Now);
            at += 1
        )
        {
            foreach (var link in Network.Links)
            {
                if (seconds(link.Id, at.Start.InZone(Calendar.Zone).LocalDateTime) is { } time)
                {
                    Assert.Null(
                        Days.Add(new DetectorReading(link.Id, at.Start, new Speed(3.6 * link.LengthMetres / time)))
                    );
                }
            }
        }

        Days.Seal();
        return this;
    }

    /// <summary>Gives a link its latest times, the last being that of the present interval.</summary>
    public Town Live(string link, params float[] seconds)
    {
        states[Network.LinkNamed(link).Index] = new LinkState(
            Network.LinkNamed(link),
            FiveMinutes.Containing(Now),
            [.. seconds]
        );
        return this;
    }

    /// <summary>Reports a closure, or with a speed a slow-down, in minutes from now.</summary>
    public Town Report(string link, double from, double to, double? kph = null)
    {
        Incidents.Add(
            new Incident(
                $"{Incidents.Count}",
                [Network.LinkNamed(link)],
                In(from),
                In(to),
                kph is { } cap ? new Speed(cap) : null
            )
        );
        return this;
    }

    public Instant In(double minutes) => Now + Duration.FromMinutes(minutes);

    public RouteAdvice? Route(string from, string to, double alpha = 0, double inMinutes = 0, string? by = null) =>
        Router.Route(
            Conditions,
            Network.NodeNamed(from),
            Network.NodeNamed(to),
            In(inMinutes),
            alpha,
            by is null ? null : Network.LinkNamed(by)
        );

    public TravelTimeEstimate Promise(string from, string to, double inMinutes = 0) =>
        Route(from, to, 0, inMinutes)!.Estimate;

    /// <summary>The links of a route, such as <c>AB BD</c>, or null where there is none.</summary>
    public string? Way(string from, string to, double alpha = 0, double inMinutes = 0, string? by = null) =>
        Route(from, to, alpha, inMinutes, by) is { } advice
            ? string.Join(' ', advice.Legs.Select(leg => Network[leg.Link].Id))
            : null;

    /// <summary>
    /// Streets both ways between the nodes of a square grid. Nodes are numbered by rows, and links are named like
    /// <c>0-1</c>.
    /// </summary>
    public static Town Grid(int side, Func<double> freeFlowSeconds)
    {
        var nodes = Enumerable.Range(0, side * side).ToList();
        List<Link> links =
        [
            .. from a in nodes
            from b in new[] { a - side, a - 1, a + 1, a + side }
            where b >= 0 && b < nodes.Count && (a / side == b / side || a % side == b % side)
            select new Link($"{a}-{b}", new(a), new(b), 10 * freeFlowSeconds(), new Speed(36)),
        ];
        var sensors = links.Select((link, index) => new Sensor(link.Id, [new(index)]));
        return new Town(new RoadNetwork(nodes.Select(node => new Node($"{node}")), links, sensors, TestMap.LosAngeles));
    }
}
