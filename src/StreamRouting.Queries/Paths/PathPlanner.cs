using NodaTime;
using StreamRouting.Analysis;
using StreamRouting.Analysis.Paths;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Time;
using StreamRouting.Queries.Routes;

namespace StreamRouting.Queries.Paths;

/// <summary>Answers <see cref="PathQuestion"/>s.</summary>
/// <param name="network">The roads.</param>
/// <param name="context">Null for free flow, or for the user's own times.</param>
internal sealed class PathPlanner(RoadNetwork network, QueryContext? context)
{
    private const int DefaultWindowMinutes = 60;

    /// <summary>The user's own numbers, which add to the network's or replace them.</summary>
    public LinkData Own { get; init; } = new();

    /// <summary>False where the network is only the user's table, and has no lengths or speeds.</summary>
    public bool HasRoads { get; init; } = true;

    private bool HasOwnTimes => !HasRoads || Own.Attributes.ContainsKey(PathProblem.Time);

    public async Task<PathsAnswer> PlanAsync(PathQuestion question, CancellationToken cancellation)
    {
        var limits = context?.Limits ?? SearchLimits.Local;
        Method.Require((!(question.Count > limits.Count), $"The count must be from 1 to {limits.Count}."));
        var vehicle = question.Vehicle ?? context?.Profiles.Named(question.Profile).Vehicle ?? Vehicle.Any;
        var budget = limits.BudgetOf(question.Budget, cancellation);
        var query = question.ToQuery();
        var from = network.OriginAt(question.From!, question.Heading);
        var to = network.DestinationAt(question.To!, question.ToHeading);
        var banned = vehicle.With(network, null, question.Bans).Banned;
        var roads = new TripGraph(network, from, to, link => !banned.Contains(link));
        var conditions =
            context is null || HasOwnTimes
                ? null
                : await context.Traffic.AtAsync(await context.TimeOfAsync(question.At), cancellation);
        Method.Require(
            (
                conditions is not null || question.At is null,
                "A time to leave needs stored traffic, and these times are "
                    + $"{(HasOwnTimes ? "the file's" : "those of free flow")}."
            )
        );
        var detour = query.MaxDetour ?? RoadTrip.DefaultDetour;
        var trip = new RoadTrip(
            network,
            roads,
            vehicle,
            conditions is null ? null : context!.StartOn(conditions),
            detour
        );
        var problem = ProblemOf(trip);
        var intervals = ((question.WindowMinutes ?? DefaultWindowMinutes) + 4) / 5;
        var live = question.AsRecorded != true;
        AlignedHistory? history = null;
        if (query.NeedsSamples && !HasOwnTimes)
        {
            history = await HistoryAsync(trip.Corridor);
            problem = problem with { Samples = trip.SamplesFrom(history, intervals, live) };
            query = query with { MaxDetour = detour };
        }

        query = query with
        {
            Weights = WeightsOf(query, vehicle, problem),
            Risk = RiskOf(question, query.Risk, conditions?.Now),
        };
        var chosen = await Task.Run(() => PathSearch.Run(problem, query, budget), cancellation);
        if (chosen.Paths.Count == 0 && !budget.RanOut)
        {
            var hindered = banned.Count > 0 || query.Limits is not null ? " within the bans and limits" : "";
            throw NoRouteException.Between(network, from, to, conditions, hindered);
        }

        // A drawing shows each route's distribution, even where the question did not need it.
        var listed = chosen.Paths.Take(query.Count ?? limits.Count).ToList();
        if (question.Geometry == true && history is null && conditions is not null)
        {
            history = await HistoryAsync(listed.SelectMany(path => path.Arcs, (_, arc) => roads.Links[arc]).Distinct());
            listed = listed.ConvertAll(path =>
                path with
                {
                    Samples = trip.SamplesAlong(path.Arcs, history, intervals),
                }
            );
        }

        return PathsAnswer.Of(
            network[network.NodeOf(from)].Id,
            network[network.NodeOf(to)].Id,
            query.Method,
            chosen,
            arc => network[roads.Links[arc]].Id
        ) with
        {
            Complete = !budget.RanOut,
            Depart = conditions?.Now.InLocal(network.TimeZone),
            Times =
                HasOwnTimes ? "file"
                : conditions is null ? "free_flow"
                : live ? "forecast"
                : "history",
            HistoryDays = history?.Days,
            Samples = listed.FirstOrDefault()?.Samples?.Length,
            Notes = [.. NotesOn(conditions is null ? null : history, budget), .. NotesOn(query, problem, chosen)],
            Paths = listed.ConvertAll(path =>
                PathAnswer.Of(
                    trip,
                    network.NodeOf(from),
                    problem,
                    path,
                    chosen.Risk?.Benchmark,
                    question.Geometry == true
                )
            ),
        };

        async Task<AlignedHistory> HistoryAsync(IEnumerable<LinkId> links) =>
            conditions is null
                ? AlignedHistory.None
                : await context!.History.ReadAsync(conditions, links, cancellation);
    }

    /// <summary>What a reader of an answer should be warned of.</summary>
    public static List<string> NotesOn(AlignedHistory? history, SearchBudget budget)
    {
        string?[] notes =
        [
            history?.Days == 0
                ? "No earlier day is stored, so each link's times are spread as its forecast says."
                : null,
            budget.RanOut
                ? $"The search ended at its budget of {budget.Limit:N0} labels, so the answer is partial."
                : null,
        ];
        return [.. notes.OfType<string>()];
    }

    private IEnumerable<string> NotesOn(PathQuery query, PathProblem problem, ChosenPaths chosen)
    {
        if (chosen.SearchedToMean is { } mean)
        {
            yield return $"Every route with a mean below {mean:0.###}{(HasOwnTimes ? ", in the file's unit," : " seconds")} "
                + "was considered.";
        }

        if (query.NeedsSamples && !HasOwnTimes && context is null)
        {
            yield return "No traffic is stored, so each link's time is taken to be certain.";
        }

        if (
            query is { Method.Find: "shortest" or "shares", Weights: null }
            && !problem.Attributes.ContainsKey(PathProblem.Time)
        )
        {
            yield return $"The links have nothing called time, so routes are ranked by {UserText.Quote(problem.Attributes.GetAt(0).Key)}. "
                + "Give a weight to rank by something else.";
        }
    }

    // The user's numbers replace the network's, and a class of vehicle's own tolls replace both.
    private PathProblem ProblemOf(RoadTrip trip)
    {
        var own = trip.Roads.With(Own);
        var problem = HasRoads ? trip.Problem() with { Samples = own.Samples } : own;
        foreach (var (name, amounts) in own.Attributes.ToList())
        {
            problem.Attributes[name] = amounts;
        }

        if (trip.Vehicle.Tolls.Count > 0)
        {
            var tolls = problem.Attributes.GetValueOrDefault("toll");
            problem.Attributes["toll"] =
            [
                .. trip.Roads.Links.Select((link, arc) => trip.Vehicle.Tolls.GetValueOrDefault(link, tolls?[arc] ?? 0)),
            ];
        }

        return problem.Attributes.Count > 0
            ? problem
            : throw new BadInputException("The links have no numbers to choose by.");
    }

    // As in guidance, a second counts as 1 unless it is told not to.
    private static Dictionary<string, double>? WeightsOf(PathQuery query, Vehicle vehicle, PathProblem problem)
    {
        var weights = new Dictionary<string, double>(
            query.Weights ?? new Dictionary<string, double>(),
            StringComparer.OrdinalIgnoreCase
        );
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

    private Risk RiskOf(PathQuestion question, Risk risk, Instant? depart)
    {
        if (question.Deadline is not { } deadline)
        {
            return risk;
        }

        var start = depart
            ?? throw new BadInputException(
                "A deadline needs stored traffic, for its clock. Give the seconds allowed as the benchmark."
            );
        return (IsoTime.ParseNext(deadline, network.TimeZone, start) - start).TotalSeconds is >= 0 and var allowed
            ? risk.OrAbout(allowed)
            : throw new BadInputException("The deadline cannot be before the start.");
    }
}
