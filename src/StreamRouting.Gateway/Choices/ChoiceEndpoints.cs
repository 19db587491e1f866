using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using StreamRouting.Analysis;
using StreamRouting.Core.Networks;
using StreamRouting.Gateway.Routes;
using StreamRouting.Pipeline;

namespace StreamRouting.Gateway.Choices;

internal static class ChoiceEndpoints
{
    /// <summary>A few seconds of one core. A search also stops when its caller hangs up.</summary>
    public const int MaxBudget = 200_000;

    public const int MaxCount = 100;

    public static void MapChoices(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("").WithTags("Routes").WithMetadata(new Costly()).ProducesProblem(400).ProducesProblem(422);
        group.MapGet("/paths", PathsAsync)
            .WithSummary("Fixed routes: the quickest few, the safest, or all that are worth a thought.");
        group.MapGet("/choices", ChoicesAsync)
            .WithSummary("The ways on from a node that no other beats, or the best for another aim.");
    }

    private static Task<PathsAnswer> PathsAsync(
        [AsParameters] PathQuestion question,
        string? profile,
        int? budget,
        RoadNetwork network,
        StoredTraffic traffic,
        PipelineOptions options,
        CancellationToken cancellation)
    {
        Method.Require((question.Count is null or <= MaxCount, $"The count must be from 1 to {MaxCount}."));
        return new PathPlanner(network, traffic) { MostListed = MaxCount }
            .PlanAsync(question, options.Profiles.Named(profile).Vehicle, SearchBudget.Checked(budget, MaxBudget, cancellation));
    }

    private static Task<ChoicesAnswer> ChoicesAsync(
        [AsParameters] RouteQuery trip, [AsParameters] ChoiceQuestion question,
        int? budget, ChoicePlanner planner, CancellationToken cancellation) =>
        planner.PlanAsync(trip.ToQuestion(), question, SearchBudget.Checked(budget, MaxBudget, cancellation));
}
