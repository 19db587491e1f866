using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Routing;

namespace StreamRouting.Queries.Routes;

/// <summary>Times with a row for each origin and a column for each destination; null where there is no route.</summary>
internal sealed record Matrix(
    DateTimeOffset Depart,
    IReadOnlyList<string> From,
    IReadOnlyList<string> To,
    double?[][] MeanSeconds,
    double?[][] P95Seconds
);

/// <summary>The times from each origin to each destination.</summary>
internal sealed record MatrixQuestion : IQuestion<Matrix>
{
    public const int MaxSide = 100;

    public string[] From { get; init; } = [];

    public string[] To { get; init; } = [];

    /// <summary>By default now.</summary>
    public string? At { get; init; }

    public double? Alpha { get; init; }

    public string? Profile { get; init; }

    public async Task<Matrix> AnswerAsync(QueryContext context, CancellationToken cancellation)
    {
        if (From.Length is 0 or > MaxSide || To.Length is 0 or > MaxSide)
        {
            throw new BadInputException($"Give from and to 1 to {MaxSide} times each, as in from=a&from=b&to=c.");
        }

        var origins = Array.ConvertAll(From, place => context.Network.OriginAt(place));
        var destinations = Array.ConvertAll(To, place => context.Network.DestinationAt(place));
        var now = await context.Traffic.AtAsync(await context.TimeOfAsync(At), cancellation);
        var profile = context.Profiles.Named(Profile);

        var routes = context.Router.Matrix(
            now,
            origins,
            destinations,
            Alpha ?? profile.Alpha,
            profile.Vehicle,
            cancellation
        );
        double?[][] Table(Func<TravelTimeEstimate?, double?> time) =>
            Array.ConvertAll(routes, row => Array.ConvertAll(row, route => Tenths(time(route?.Estimate))));
        return new Matrix(
            context.Local(now.Now),
            [.. origins.Select(end => context.Network[context.Network.NodeOf(end)].Id)],
            [.. destinations.Select(end => context.Network[context.Network.NodeOf(end)].Id)],
            Table(estimate => estimate?.MeanSeconds),
            Table(estimate => estimate?.P95Seconds)
        );
    }
}
