using StreamRouting.Analysis;
using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Policies;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Queries.Paths;
using StreamRouting.Queries.Routes;

namespace StreamRouting.Queries.Choices;

/// <summary>Answers <see cref="ChoiceQuestion"/>s.</summary>
internal sealed class ChoicePlanner(QueryContext context)
{
    // The steps that span a corridor, and the points that stand for an arc's samples. Sets multiply with both.
    private static readonly Resolution Fine = new Resolution(1000, 12),
        Coarse = new Resolution(300, 2);

    private readonly RoadNetwork network = context.Network;

    public async Task<ChoicesAnswer> PlanAsync(ChoiceQuestion question, SearchBudget budget)
    {
        var query = question.ToQuery();
        var trip = await context.PlanAsync(question, budget.Cancellation);
        var method = query.Method;
        var depart = trip.Advice.Depart.InLocal(network.TimeZone);
        var answer = new ChoicesAnswer(
            network[trip.From].Id,
            network[trip.To].Id,
            depart,
            method.Find,
            method.Name,
            method.IsExact
        );
        if (trip.Advice.Legs.IsEmpty || method.Find == "choices")
        {
            return answer with { Choices = trip.Advice.Legs.IsEmpty ? [] : Exits(trip, query.Checked().Tail) };
        }

        var roads = new TripGraph(network, trip.Origin, trip.Destination, link => !trip.Vehicle.Banned.Contains(link));
        var detour = question.MaxDetour ?? RoadTrip.DefaultDetour;
        var aims = question.MaxDetour is null ? AimsOf(method, trip.Vehicle) : [];
        var corridor = new RoadTrip(network, roads, trip.Vehicle, context.StartOn(trip.Conditions), detour, aims);
        var history = await context.History.ReadAsync(trip.Conditions, corridor.Corridor, budget.Cancellation);
        var grain = method.Find is "strategies" or "undominated-paths" || !method.IsExact ? Coarse : Fine;
        var stepped = new SteppedRoads(
            corridor,
            history,
            live: question.AsRecorded != true,
            grain,
            budget.Cancellation
        );

        // A deadline far beyond the longest route is as good as none.
        var deadline = (trip.Deadline - trip.Advice.Depart)?.TotalSeconds / stepped.StepSeconds;
        query = query with
        {
            Origin = SteppedRoads.Origin,
            Step = 0,
            Alpha = trip.Alpha,
            Weights = [stepped.StepSeconds, trip.Vehicle.SecondsPerKm, trip.Vehicle.SecondsPerToll],
            Deadline = deadline is { } step ? (int)Math.Clamp(Math.Floor(step), -1, 2 * stepped.Steps) : null,
        };
        var found = await Task.Run(() => TimedSearch.Run(stepped.Timed, SteppedRoads.Destination, query, budget));
        return found.Count == 0 && !budget.RanOut
            ? throw NoRouteException.Between(
                network,
                trip.Origin,
                trip.Destination,
                trip.Conditions,
                " that is sure to be open"
            )
            : answer with
            {
                Complete = !budget.RanOut,
                StepSeconds = stepped.StepSeconds,
                Epsilon = method.Find == "strategies" ? query.Epsilon : null,
                Notes = PathPlanner.NotesOn(history, budget),
                Choices = found.ConvertAll(choice => Describe(choice, stepped)),
            };
    }

    // The cheapest route may be far slower than the quickest, and so lie outside the usual corridor.
    private static Prices[] AimsOf(Method method, Vehicle vehicle) =>
        method.Find switch
        {
            "each" or "strategies" => [new(Km: 1), new(Toll: 1)],
            "weighted" => [new(1, vehicle.SecondsPerKm, vehicle.SecondsPerToll)],
            _ => [],
        };

    // After each exit comes the guidance's own policy, so these carry its calibrated promise and agree with what is
    // published.
    private List<ChoiceAnswer> Exits(Trip trip, double tail)
    {
        var exits = context.Router.Choices(
            trip.Conditions,
            trip.Origin,
            trip.Destination,
            trip.Advice.Depart,
            trip.Alpha,
            trip.Vehicle
        );
        static Pmf TimeOf(RouteAdvice exit) =>
            Pmf.OfSamples([.. Enumerable.Range(0, 500).Select(at => exit.SecondsAt((at + 0.5) / 500))]);
        return MeanVarianceChoices
            .WithoutFarTails(exits, TimeOf, tail)
            .ConvertAll(exit =>
                Along([.. exit.Legs.Select(leg => leg.Link)], isFixed: false, exit.Estimate.MeanSeconds) with
                {
                    SdSeconds = Tenths(exit.Estimate.SdSeconds),
                    P95Seconds = Tenths(exit.Estimate.P95Seconds),
                    OnTimeProbability = trip.Deadline is { } deadline
                        ? Math.Round(exit.ChanceOfArrivingBy(deadline), 4)
                        : null,
                    Metres = Tenths(exit.Legs.Sum(leg => leg.Span.MetresIn(network))),
                    Toll = Tidy(exit.Toll),
                }
            );
    }

    private ChoiceAnswer Describe(TimedChoice choice, SteppedRoads stepped) =>
        Along([.. stepped.LinksOf(choice.Way)], choice.IsFixed, choice.Mean * stepped.StepSeconds) with
        {
            SdSeconds = choice.Variance is { } variance ? Tenths(Math.Sqrt(variance) * stepped.StepSeconds) : null,
            OnTimeProbability = choice.Chance is { } chance ? Math.Round(chance, 4) : null,
            Metres = choice.Amounts is [_, var km, _] ? Tenths(1000 * km) : null,
            Toll = choice.Amounts is [_, _, var toll] ? Tidy(toll) : null,
            BestFor = choice.BestFor,
        };

    private ChoiceAnswer Along(List<LinkId> links, bool isFixed, double meanSeconds) =>
        new(
            network[links[0]].Id,
            links.ConvertAll(link => network[link].Id),
            PathAnswer.RoadsOf(network, links),
            isFixed,
            Tenths(meanSeconds)
        );
}
