using NodaTime;
using StreamRouting.Analysis;
using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Policies;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Gateway.Routes;

namespace StreamRouting.Gateway.Choices;

/// <summary>What to find at a node besides the one link that guidance gives, and how.</summary>
internal sealed record ChoiceQuestion
{
    public string? Find { get; init; }

    public string? Method { get; init; }

    public double? Epsilon { get; init; }

    public double? Tail { get; init; }

    public string? Dominance { get; init; }

    [Microsoft.AspNetCore.Mvc.FromQuery(Name = "as_recorded")]
    public bool? AsRecorded { get; init; }

    [Microsoft.AspNetCore.Mvc.FromQuery(Name = "max_detour")]
    public double? MaxDetour { get; init; }
}

/// <summary>
/// A way to go on. Unless it is fixed, its links are those taken if each goes as usual, and its numbers are expected over
/// all that may happen. Whatever the question did not measure is null.
/// </summary>
internal sealed record ChoiceAnswer(
    string NextLink, IReadOnlyList<string> Links, IReadOnlyList<string> Via, bool Fixed, double MeanSeconds)
{
    public double? SdSeconds { get; init; }

    public double? P95Seconds { get; init; }

    public double? OnTimeProbability { get; init; }

    public double? Km { get; init; }

    public double? Toll { get; init; }

    /// <summary>The criterion of which it has least.</summary>
    public string? BestFor { get; init; }
}

/// <summary>The choices at a node, as <c>route --find --json</c> and <c>GET /choices</c> give them.</summary>
internal sealed record ChoicesAnswer(
    string From, string To, DateTimeOffset Depart, string Find, string Method, bool Exact, bool Complete)
{
    /// <summary>The step of the clock on which they were found; null for the guidance's own.</summary>
    public int? StepSeconds { get; init; }

    public double? Epsilon { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>None for a trip from a node to itself.</summary>
    public IReadOnlyList<ChoiceAnswer> Choices { get; init; } = [];
}

/// <summary>Answers <see cref="ChoiceQuestion"/>s.</summary>
internal sealed class ChoicePlanner(RoadNetwork network, TripPlanner trips, Router router, StoredTraffic traffic)
{
    private const double DefaultEpsilon = 0.02;

    // The steps that span a corridor, and the points that stand for an arc's samples. Sets multiply with both.
    private static readonly (int Steps, int Points) Fine = (1000, 12), Coarse = (300, 2);

    public async Task<ChoicesAnswer> PlanAsync(RouteQuestion asked, ChoiceQuestion question, SearchBudget budget)
    {
        var query = TimedQuery.To(question.Find ?? (question.Method is null ? "choices" : null), question.Method);
        var (method, isSet) = (query.Method, query.Method.Find == "strategies");
        query = query with
        {
            Epsilon = question.Epsilon ?? (isSet ? DefaultEpsilon : 0),
            Tail = question.Tail ?? 0,
            Dominance = question.Dominance is { } kind ? Method.Parse<Dominance>(kind, "dominance") : query.Dominance,
        };
        Method.Require(
            (asked.ArriveBy is null, "Choices are for a known departure; give a deadline in place of a time to arrive by."),
            (method.Name != "tammv2", "That policy is the guidance itself, so ask for the route with nothing to find."),
            (question.MaxDetour is null or (>= 0 and <= 100), "The detour must be a share from 0 to 100, such as 0.5."));
        var trip = await trips.PlanAsync(asked, budget.Cancellation);
        var (depart, vehicle) = (trip.Advice.Depart, trip.Vehicle);
        var answer = new ChoicesAnswer(
            network[trip.From].Id, network[trip.To].Id, depart.InLocal(network.TimeZone),
            method.Find, method.Name, method.IsExact, true);
        if (method.Find == "choices" || trip.From == trip.To)
        {
            return answer with { Choices = Exits(trip, trip.From == trip.To ? 0 : query.Checked().Tail) };
        }

        var roads = new TripGraph(network, trip.From, trip.To, link => !vehicle.Banned.Contains(link), trip.FromLink);
        var corridor =
            new RoadTrip(network, roads, vehicle, traffic.StartOn(trip.Conditions), question.MaxDetour ?? RoadTrip.DefaultDetour);
        var history = await traffic.HistoryAsync(trip.Conditions, corridor.Corridor, budget.Cancellation);
        var (steps, points) = isSet || !method.IsExact || method.Find == "undominated-paths" ? Coarse : Fine;
        var stepped = new SteppedRoads(corridor, history, live: question.AsRecorded != true, steps, points);
        query = query with
        {
            Origin = SteppedRoads.Origin,
            Step = 0,
            Alpha = trip.Alpha,
            Weights = [stepped.StepSeconds, vehicle.SecondsPerKm, vehicle.SecondsPerToll],

            // A deadline far beyond the longest route is as good as none.
            Deadline = trip.Deadline is { } by
                ? (int)Math.Clamp(Math.Floor((by - depart).TotalSeconds / stepped.StepSeconds), -1, 4 * steps)
                : null,
        };
        var found =
            await Task.Run(() => TimedSearch.Run(stepped.Timed, SteppedRoads.Destination, query, budget), budget.Cancellation);
        return found.Count == 0 && !budget.RanOut
            ? throw NoRouteException.Between(network, trip.From, trip.To, trip.Conditions, " that is sure to be open")
            : answer with
            {
                Complete = !budget.RanOut,
                StepSeconds = stepped.StepSeconds,
                Epsilon = isSet ? query.Epsilon : null,
                Notes =
                [
                    .. history.Days == 0
                        ? ["No earlier day is stored, so each link's time is taken to be certain."]
                        : Array.Empty<string>(),
                    .. budget.RanOut ? [PathPlanner.Partial(budget)] : Array.Empty<string>(),
                ],
                Choices = [.. found.Select(choice => Describe(choice, stepped))],
            };
    }

    // After each exit comes the guidance's own policy, so these carry its calibrated promise and agree with what is published.
    private List<ChoiceAnswer> Exits(Trip trip, double tail)
    {
        var exits = router.Choices(
            trip.Conditions, new Approach(trip.From, trip.FromLink), trip.To, trip.Advice.Depart, trip.Alpha, trip.Vehicle);
        static Pmf TimeOf(RouteAdvice exit) =>
            Pmf.OfSamples([.. Enumerable.Range(0, 500).Select(at => exit.SecondsAt((at + 0.5) / 500))]);
        return MeanVarianceChoices.WithoutFarTails(exits, TimeOf, tail).ConvertAll(exit =>
            Along([.. exit.Legs.Select(leg => leg.Link)], isFixed: false, exit.Promise.MeanSeconds) with
            {
                SdSeconds = RouteAnswer.Tenths(exit.Promise.SdSeconds),
                P95Seconds = RouteAnswer.Tenths(exit.Promise.P95Seconds),
                OnTimeProbability = trip.Deadline is Instant deadline ? Math.Round(exit.ChanceOfArrivingBy(deadline), 4) : null,
                Km = Math.Round(exit.Legs.Sum(leg => network[leg.Link].LengthMetres) / 1000, 3),
                Toll = PathsAnswer.Tidy(exit.Toll),
            });
    }

    private ChoiceAnswer Describe(TimedChoice choice, SteppedRoads stepped) =>
        Along([.. stepped.LinksOf(choice.Way)], choice.IsFixed, choice.Mean * stepped.StepSeconds) with
        {
            SdSeconds = choice.Variance is { } variance ? RouteAnswer.Tenths(Math.Sqrt(variance) * stepped.StepSeconds) : null,
            OnTimeProbability = choice.Chance is { } chance ? Math.Round(chance, 4) : null,
            Km = choice.Amounts is [_, var km, _] ? Math.Round(km, 3) : null,
            Toll = choice.Amounts is [_, _, var toll] ? PathsAnswer.Tidy(toll) : null,
            BestFor = choice.BestFor,
        };

    private ChoiceAnswer Along(List<LinkId> links, bool isFixed, double meanSeconds) => new(
        network[links[0]].Id, links.ConvertAll(link => network[link].Id),
        PathsAnswer.RoadsOf(network, links), isFixed, RouteAnswer.Tenths(meanSeconds));
}
