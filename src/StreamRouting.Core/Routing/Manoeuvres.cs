using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Routing;

/// <summary>What a driver does at the start of a step, in OSRM's terms.</summary>
internal enum ManoeuvreType
{
    Depart,
    Turn,
    Continue,
    NewName,
    EndOfRoad,
    Fork,
    Merge,
    OnRamp,
    OffRamp,
    Roundabout,
    ExitRoundabout,
}

internal enum TurnDirection
{
    Straight,
    SlightRight,
    Right,
    SharpRight,
    Uturn,
    SharpLeft,
    Left,
    SlightLeft,
}

/// <summary>A manoeuvre, and the legs that are driven until the next.</summary>
/// <param name="Type">What is done.</param>
/// <param name="Direction">Which way.</param>
/// <param name="Legs">At least one.</param>
internal sealed record RouteStep(ManoeuvreType Type, TurnDirection Direction, List<RouteLeg> Legs)
{
    /// <summary>For a roundabout: which exit to take, counting from 1.</summary>
    public int? Exit { get; init; }
}

/// <summary>Cuts a route into the steps that a driver would be told of.</summary>
internal static class Manoeuvres
{
    // Within this of straight on, a road is simply followed.
    private const double AheadDegrees = 35;

    // A direction is read over this much of a link, since its very end is often drawn askew.
    private const double BearingMetres = 15;

    public static List<RouteStep> StepsOf(this RoadNetwork network, IReadOnlyList<RouteLeg> legs)
    {
        var steps = new List<RouteStep>();
        for (var at = 0; at < legs.Count; at++)
        {
            var step =
                at == 0
                    ? new RouteStep(ManoeuvreType.Depart, TurnDirection.Straight, [])
                    : network.StepAt(new Turn(legs[at - 1].Link, legs[at].Link));
            if (step is not null)
            {
                steps.Add(
                    step.Type switch
                    {
                        ManoeuvreType.Roundabout => step with { Exit = network.ExitNumber(legs.Skip(at)) },
                        ManoeuvreType.ExitRoundabout => step with { Exit = steps[^1].Exit },
                        _ => step,
                    }
                );
            }

            steps[^1].Legs.Add(legs[at]);
        }

        return steps;
    }

    /// <summary>The direction in which a span is entered; 0 where it has no shape.</summary>
    public static double FirstBearing(this RoadNetwork network, LinkSpan span) =>
        network.ShapeOf(span) is [var start, ..] shape ? start.BearingTo(shape.At(BearingMetres)) : 0;

    public static double LastBearing(this RoadNetwork network, LinkSpan span) =>
        network.ShapeOf(span) is [.., var end] shape ? shape.At(shape.Metres() - BearingMetres).BearingTo(end) : 0;

    /// <summary>From −180 to 180, and positive to the right.</summary>
    public static double AngleOf(this RoadNetwork network, Turn turn) =>
        Math.IEEERemainder(network.FirstBearing(new(turn.To)) - network.LastBearing(new(turn.From)), 360);

    private static TurnDirection DirectionOf(double angle) =>
        angle switch
        {
            > 170 or < -170 => TurnDirection.Uturn,
            > 120 => TurnDirection.SharpRight,
            > 60 => TurnDirection.Right,
            > 20 => TurnDirection.SlightRight,
            >= -20 => TurnDirection.Straight,
            >= -60 => TurnDirection.SlightLeft,
            >= -120 => TurnDirection.Left,
            _ => TurnDirection.SharpLeft,
        };

    private static TurnDirection Side(bool isRight) => isRight ? TurnDirection.SlightRight : TurnDirection.SlightLeft;

    /// <summary>Null where there is nothing to say.</summary>
    private static RouteStep? StepAt(this RoadNetwork network, Turn turn)
    {
        var from = network[turn.From];
        var to = network[turn.To];
        var angle = network.AngleOf(turn);
        var isSameRoad = from.Name == to.Name;
        var others = network
            .Roads.ExitsOf(new Approach(from.To, turn.From))
            .Where(exit => exit != turn.To && network[exit].To != from.From)
            .Select(exit => new Branch(network[exit], network.AngleOf(turn with { To = exit })))
            .ToList();
        var nearest = others.MinBy(other => Math.Abs(other.Angle - angle));
        var joined = network
            .Incoming(from.To)
            .ToArray()
            .Where(entry => entry != turn.From && network[entry].From != to.To)
            .ToList();
        RouteStep Step(ManoeuvreType type, TurnDirection? direction = null) =>
            new(type, direction ?? DirectionOf(angle), []);

        if (from.IsRoundabout || to.IsRoundabout)
        {
            return from.IsRoundabout == to.IsRoundabout
                ? null
                : Step(to.IsRoundabout ? ManoeuvreType.Roundabout : ManoeuvreType.ExitRoundabout);
        }

        if (to.To == from.From && Math.Abs(angle) > 150)
        {
            return Step(ManoeuvreType.Continue, TurnDirection.Uturn);
        }

        if (to.IsRamp() && !from.IsRamp() && nearest is not null)
        {
            var leavesFreeway = from.IsFreeway() || (Math.Abs(angle) <= AheadDegrees && from.FacilityType == "trunk");
            return Step(
                leavesFreeway ? ManoeuvreType.OffRamp : ManoeuvreType.OnRamp,
                Math.Abs(angle) <= AheadDegrees ? Side(angle > nearest.Angle) : null
            );
        }

        // One who comes from the right of the main line merges to the left.
        if (
            from.IsRamp()
            && !to.IsRamp()
            && nearest is null
            && joined is [var main, ..]
            && Math.Abs(angle) <= 2 * AheadDegrees
        )
        {
            return Step(ManoeuvreType.Merge, Side(angle < network.AngleOf(turn with { From = main })));
        }

        if (
            nearest is not null
            && Math.Abs(angle) <= AheadDegrees
            && Math.Abs(nearest.Angle) <= AheadDegrees
            && nearest.Link.FacilityType == to.FacilityType
            && (!isSameRoad || nearest.Link.Name == to.Name || to.IsRamp())
        )
        {
            return Step(ManoeuvreType.Fork, Side(angle > nearest.Angle));
        }

        // A bend is no turn where there is no other way, or where the road keeps its name and no way is straighter.
        var isObvious = others.TrueForAll(other =>
            Math.Abs(other.Angle) > Math.Abs(angle) || (isSameRoad && Math.Abs(angle) <= AheadDegrees)
        );
        if (others is [] || (isObvious && (Math.Abs(angle) <= AheadDegrees || (isSameRoad && Math.Abs(angle) <= 60))))
        {
            return isSameRoad || to.Name is null ? null : Step(ManoeuvreType.NewName);
        }

        var isTJunction =
            others is [var only]
            && Math.Abs(angle) > 60
            && Math.Abs(only.Angle) > 60
            && Math.Sign(only.Angle) != Math.Sign(angle);
        return Step(
            isTJunction ? ManoeuvreType.EndOfRoad
            : isSameRoad && to.Name is not null ? ManoeuvreType.Continue
            : ManoeuvreType.Turn
        );
    }

    private static int ExitNumber(this RoadNetwork network, IEnumerable<RouteLeg> onward) =>
        Math.Max(
            1,
            onward
                .TakeWhile(leg => network[leg.Link].IsRoundabout)
                .Count(leg => network.Outgoing(network[leg.Link].To).ToArray().Any(exit => !network[exit].IsRoundabout))
        );

    private sealed record Branch(Link Link, double Angle);
}
