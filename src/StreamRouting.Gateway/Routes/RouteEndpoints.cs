using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using StreamRouting.Gateway.Operations;
using StreamRouting.Queries;
using StreamRouting.Queries.Choices;
using StreamRouting.Queries.Paths;
using StreamRouting.Queries.Routes;

namespace StreamRouting.Gateway.Routes;

/// <summary>The link to take now, and how long the rest will be.</summary>
internal sealed record NextLinkAnswer(
    string? NextLink,
    double MeanSeconds,
    double SdSeconds,
    double P05Seconds,
    double P50Seconds,
    double P95Seconds,
    string Basis
);

internal static class RouteEndpoints
{
    public static void MapRoutes(
        this IEndpointRouteBuilder routes,
        Func<RouteAnswer, TripQuestion, QueryContext, RouteAnswer> addSplits
    )
    {
        var group = routes.MapGroup("").WithTags("Routes").ProducesProblem(400).ProducesProblem(422);
        group
            .MapQuestion<RouteQuestion, RouteAnswer>("/route", async (question, context, cancellation) =>
                addSplits(await question.AnswerAsync(context, cancellation), question, context)
            )
            .WithSummary("The way between two nodes or coordinates, and how long it will take.");
        group
            .MapQuestion<RouteQuestion, NextLinkAnswer>("/next-link", NextLinkAsync)
            .WithSummary("Only the link to take now, and the time still to go.");

        group
            .MapQuestion<PlacesQuestion, FoundPlaces>("/places")
            .WithSummary("The roads, junctions and named places that some words may mean.");

        var costly = group.MapGroup("").WithMetadata(new Costly());
        costly
            .MapQuestion<OutlookQuestion, TripOutlook>("/route/outlook", async (question, context, cancellation) =>
            {
                var outlook = await question.AnswerAsync(context, cancellation);
                return outlook with { Route = addSplits(outlook.Route, question, context) };
            })
            .WithSummary("A route with its distribution, its alternatives, and its time for other departures.");
        costly
            .MapQuestion<MatrixQuestion, Matrix>("/matrix")
            .WithSummary("The times from each origin to each destination.");
        costly
            .MapQuestion<PathQuestion, PathsAnswer>("/paths")
            .WithSummary("Fixed routes: the quickest few, the safest, or all that are worth a thought.");
        costly
            .MapQuestion<ChoiceQuestion, ChoicesAnswer>("/choices")
            .WithSummary("The ways on from a node that no other beats, or the best for another aim.");
    }

    private static async Task<NextLinkAnswer> NextLinkAsync(
        RouteQuestion question,
        QueryContext context,
        CancellationToken cancellation
    )
    {
        var route = await question.AnswerAsync(context, cancellation);
        return new(
            route.NextLink,
            route.MeanSeconds,
            route.SdSeconds,
            route.P05Seconds,
            route.P50Seconds,
            route.P95Seconds,
            route.Basis
        );
    }
}
