using StreamRouting.Core.Guidance;
using StreamRouting.Core.Routing;

namespace StreamRouting.Queries.Routes;

/// <summary>
/// A trip that calls at several points. The answer is the best route, leg by leg, and then any alternatives.
/// </summary>
/// <param name="Stops">Two or more, in order.</param>
/// <param name="Profile">Who is driving.</param>
internal sealed record ItineraryQuestion(IReadOnlyList<Location> Stops, Profile Profile)
    : IQuestion<List<List<RouteAdvice>>>
{
    /// <summary>Whether each stop must be left in the direction in which it was reached.</summary>
    public bool ContinuesStraight { get; init; }

    /// <summary>The most that are wanted. A trip with more than two stops has none.</summary>
    public int Alternatives { get; init; }

    public async Task<List<List<RouteAdvice>>> AnswerAsync(QueryContext context, CancellationToken cancellation)
    {
        var snapper = Snapper.Of(context.Network);
        var origin = snapper.Origin(Stops[0]);
        TripEnd[] ends = [.. Stops.Skip(1).SkipLast(1).Select(snapper.Via), snapper.Destination(Stops[^1])];
        var legs = new List<Trip>();
        foreach (var (at, destination) in ends.Index())
        {
            var question = new TripQuestion
            {
                Origin = origin,
                Destination = destination,
                After = legs.LastOrDefault(),
                Alpha = Profile.Alpha,
                Vehicle = Profile.Vehicle,
            };
            legs.Add(await context.PlanAsync(question, cancellation));
            var reached = legs[^1].Advice.End!.Value;
            origin = ContinuesStraight
                ? TripEnd.On(reached)
                : snapper.Origin(Stops[at + 1] with { Point = reached.Place, RadiusMetres = 1 });
        }

        var others =
            legs is [var only] && Alternatives > 0
                ? AlternativeRoutes.To(
                    only.Advice,
                    context.Router,
                    only.Conditions,
                    only.Origin,
                    only.Destination,
                    only.Alpha,
                    only.Vehicle
                )
                : [];
        return
        [
            legs.ConvertAll(leg => leg.Advice),
            .. others.Take(Alternatives).Select(route => new List<RouteAdvice> { route }),
        ];
    }
}
