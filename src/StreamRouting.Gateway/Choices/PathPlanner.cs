using NodaTime;
using StreamRouting.Analysis;
using StreamRouting.Analysis.Paths;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Gateway.Routes;

namespace StreamRouting.Gateway.Choices;

/// <summary>Answers <see cref="PathQuestion"/>s.</summary>
/// <param name="network">The roads.</param>
/// <param name="traffic">Null for free flow, or for the user's own times.</param>
internal sealed class PathPlanner(RoadNetwork network, StoredTraffic? traffic)
{
    private const int DefaultWindowMinutes = 60;

    /// <summary>The user's own numbers, which add to the network's or replace them.</summary>
    public LinkData Own { get; init; } = new();

    /// <summary>False where the network is only the user's table, and has no lengths or speeds.</summary>
    public bool HasRoads { get; init; } = true;

    /// <summary>The most of a set that are listed unless the question says.</summary>
    public int MostListed { get; init; } = PathQuery.MaxCount;

    public async Task<PathsAnswer> PlanAsync(PathQuestion question, Vehicle vehicle, SearchBudget budget)
    {
        var query = question.ToQuery();
        var (from, to, banned) =
            (network.NodeAt(question.From!), network.NodeAt(question.To!), vehicle.With(network, null, question.Bans).Banned);
        var (roads, ownTimes) =
            (new TripGraph(network, from, to, link => !banned.Contains(link)), Own.Attributes.ContainsKey(PathProblem.Time));
        var (conditions, departure) = traffic is null || ownTimes
            ? ((Conditions?)null, (TripStart?)null)
            : await traffic.AtAsync(RouteQuery.TimeIn(question.At), budget.Cancellation);
        var (problem, notes) = (roads.With(Own), new List<string>());
        var days = (int?)null;
        if (HasRoads)
        {
            var trip = new RoadTrip(network, roads, vehicle, departure, query.MaxDetour ?? RoadTrip.DefaultDetour);
            problem = Merged(trip.Problem(), problem);
            if (query.NeedsSamples && !ownTimes)
            {
                var history = conditions is null
                    ? AlignedHistory.None
                    : await traffic!.HistoryAsync(conditions, trip.Corridor, budget.Cancellation);
                var intervals = ((question.Window ?? DefaultWindowMinutes) + 4) / 5;
                problem = problem with { Samples = trip.SamplesFrom(history, intervals, live: question.AsRecorded != true) };
                (query, days) = (query with { MaxDetour = query.MaxDetour ?? RoadTrip.DefaultDetour }, history.Days);
                notes.AddRange(
                    days == 0 ? ["No earlier day is stored, so each link has one sample and no route shows any spread."] : []);
            }
        }

        Method.Require((problem.Attributes.Count > 0, "The links have no numbers to choose by."));
        query = query with { Weights = WeightsOf(query, vehicle, problem), Risk = RiskOf(question, query.Risk, conditions?.Now) };
        var chosen = await Task.Run(() => PathSearch.Run(problem, query, budget), budget.Cancellation);
        if (chosen.Paths.Count == 0 && !budget.RanOut)
        {
            var hindered = banned.Count > 0 || query.Limits is not null ? " within the bans and limits" : "";
            throw NoRouteException.Between(network, from, to, conditions, hindered);
        }

        notes.AddRange(budget.RanOut ? [Partial(budget, chosen.SearchedToMean)] : []);
        var listed = query with { Count = query.Count ?? MostListed };
        return PathsAnswer.Of(network, (from, to), roads, problem, listed, chosen, question.Geometry == true) with
        {
            Depart = conditions?.Now.InLocal(network.TimeZone),
            Times = ownTimes || !HasRoads ? "file" : conditions is null
                ? "free_flow"
                : question.AsRecorded == true ? "history" : "forecast",
            HistoryDays = days,
            Complete = !budget.RanOut,
            Notes = notes,
        };
    }

    public static string Partial(SearchBudget budget, double? searchedToMean = null) =>
        $"The search ended at its budget of {budget.Limit:N0} labels, so the answer is partial."
        + (searchedToMean is { } mean ? $" Every route with a mean below {mean:0.###} was considered." : "");

    private static PathProblem Merged(PathProblem ofRoads, PathProblem own)
    {
        foreach (var (name, amounts) in own.Attributes)
        {
            ofRoads.Attributes[name] = amounts;
        }

        return ofRoads with { Samples = own.Samples };
    }

    // As in guidance, a second counts as 1 unless it is told not to.
    private static Dictionary<string, double>? WeightsOf(PathQuery query, Vehicle vehicle, PathProblem problem)
    {
        var weights =
            new Dictionary<string, double>(query.Weights ?? new Dictionary<string, double>(), StringComparer.OrdinalIgnoreCase);
        if (vehicle.HasWeights)
        {
            weights.TryAdd("toll", vehicle.SecondsPerToll);
            weights.TryAdd("km", vehicle.SecondsPerKm);
        }

        if (weights.Count > 0 && problem.Attributes.ContainsKey(PathProblem.Time))
        {
            weights.TryAdd(PathProblem.Time, 1);
        }

        return weights.Count > 0 ? weights : null;
    }

    private Risk RiskOf(PathQuestion question, Risk risk, Instant? depart) =>
        question.Deadline is null ? risk
        : depart is { } start ? risk.OrAbout(
            (IsoTime.ParseNext(RouteQuery.TimeIn(question.Deadline)!, network.TimeZone, start) - start).TotalSeconds)
        : throw new BadInputException(
            "A deadline needs stored traffic, for its clock. Give the seconds allowed as the benchmark.");
}
