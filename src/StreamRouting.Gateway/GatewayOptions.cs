using Microsoft.AspNetCore.Http;
using StreamRouting.Core;
using StreamRouting.Gateway.Operations;

namespace StreamRouting.Gateway;

/// <summary>The settings of a process's HTTP server. It is a class, not a record, so that printing it cannot show the key.</summary>
internal sealed class GatewayOptions
{
    public const string DefaultUrl = "http://127.0.0.1:5080";
    public const string AnyFreePort = "http://127.0.0.1:0";
    public const int MaxRequestBytes = 4 << 20;
    public const int DefaultRequestsPerSecond = 10_000;
    public const int DefaultMaxSubscribers = 5000;

    public IReadOnlyList<string> Urls { get; init; } = [DefaultUrl];

    /// <summary>Needed for every change once it is set. Without it, changes are taken only on loopback.</summary>
    public string? ApiKey { get; init; }

    /// <summary>For each client address.</summary>
    public int RequestsPerSecond { get; init; } = DefaultRequestsPerSecond;

    /// <summary>Of server-sent events, at once.</summary>
    public int MaxSubscribers { get; init; } = DefaultMaxSubscribers;

    /// <summary>The address of the map's base tiles, with {z}, {x} and {y}. Without it the map has none and needs no internet.</summary>
    public string? Tiles { get; init; }

    /// <summary>The credit that the tiles' provider asks for.</summary>
    public string? TilesCredit { get; init; }

    public IReadOnlyList<Core.Reliability.Corridor> Corridors { get; init; } = [];

    public bool IsOnLoopback => Urls.All(url => WriteGuard.IsLoopback(BindingAddress.Parse(url).Host));

    public GatewayOptions Checked()
    {
        var fault = this switch
        {
            _ when Urls.FirstOrDefault(url => !IsHttp(url)) is { } url =>
                $"--urls takes addresses such as {DefaultUrl}, not {UserText.Quote(url)}",
            { ApiKey.Length: < 8 } => "--api-key must have at least 8 characters",
            { RequestsPerSecond: < 1 } => "--rate-limit must be at least 1",
            { MaxSubscribers: < 1 } => "--max-subscribers must be at least 1",
            { Tiles: { } tiles } when !(tiles.Split('/') is ["http:" or "https:", "", var host, _, ..]
                && Uri.CheckHostName(host.Split(':')[0]) != UriHostNameType.Unknown) =>
                "--tiles takes an address such as https://tiles.example.org/{z}/{x}/{y}.png",
            _ => null,
        };
        return fault is null ? this : throw new BadInputException($"{fault}.");
    }

    private static bool IsHttp(string url) =>
        Uri.TryCreate(url.Replace("://*", "://0.0.0.0").Replace("://+", "://0.0.0.0"), UriKind.Absolute, out var parsed)
        && parsed is { Scheme: "http", PathAndQuery: "/" };
}
