using Microsoft.AspNetCore.Http;
using StreamRouting.Core;
using StreamRouting.Gateway.Operations;

namespace StreamRouting.Gateway;

/// <summary>The settings of a process's HTTP server, named as the flags of <c>streamrouting serve</c> are.</summary>
public sealed class GatewayOptions
{
    internal const string DefaultUrl = "http://127.0.0.1:5080";
    internal const string AnyFreePort = "http://127.0.0.1:0";
    internal const int MaxRequestBytes = 4 << 20;
    internal const int DefaultRateLimit = 10_000;
    internal const int DefaultMaxSubscribers = 5000;

    /// <summary>
    /// Where to listen: <c>http</c> addresses with <c>;</c> between. By default <c>http://127.0.0.1:5080</c>.
    /// </summary>
    public string Urls { get; set; } = DefaultUrl;

    /// <summary>
    /// At least 8 characters, then needed for every change. By default none, and changes are taken only on loopback.
    /// </summary>
    public string? ApiKey { get; set; }

    /// <summary>Requests a second from one address: at least 1. By default 10,000.</summary>
    public int RateLimit { get; set; } = DefaultRateLimit;

    /// <summary>Of server-sent events, at once: at least 1. By default 5,000.</summary>
    public int MaxSubscribers { get; set; } = DefaultMaxSubscribers;

    /// <summary>
    /// The address of the map's base tiles, with {z}, {x} and {y}. By default none, and the map needs no internet.
    /// </summary>
    public string? Tiles { get; set; }

    /// <summary>The credit that the tiles' provider asks for. By default none.</summary>
    public string? TilesCredit { get; set; }

    /// <summary>
    /// The sites whose pages may read from the API, such as <c>https://maps.example.org</c>, with <c>;</c> between, or
    /// <c>*</c> for any. They can never make changes. By default none.
    /// </summary>
    public string? AllowOrigins { get; set; }

    internal string[] Origins =>
        (AllowOrigins ?? "").Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    internal IReadOnlyList<Core.Reliability.Corridor> Corridors { get; set; } = [];

    internal IReadOnlyList<Core.Reliability.ReportingSegment> Segments { get; set; } = [];

    internal string[] Addresses => (Urls ?? "").Split(';', StringSplitOptions.TrimEntries);

    internal bool IsOnLoopback => Addresses.All(url => WriteGuard.IsLoopback(BindingAddress.Parse(url).Host));

    internal GatewayOptions Checked() =>
        Faults() is [_, ..] faults ? throw new BadInputException($"{string.Join("; ", faults)}.") : this;

    internal List<string> Faults()
    {
        string?[] faults =
        [
            .. Addresses
                .Where(url => !IsHttp(url))
                .Select(url => $"--urls takes addresses such as {DefaultUrl}, not {UserText.Quote(url)}"),
            .. Origins
                .Where(origin => !IsOrigin(origin))
                .Select(origin =>
                    $"--allow-origins takes * or sites such as https://maps.example.org, not {UserText.Quote(origin)}"
                ),
            ApiKey is { Length: < 8 } ? "--api-key must have at least 8 characters" : null,
            RateLimit < 1 ? "--rate-limit must be at least 1" : null,
            MaxSubscribers < 1 ? "--max-subscribers must be at least 1" : null,
            Tiles is null || IsTileAddress(Tiles)
                ? null
                : "--tiles takes an address such as https://tiles.example.org/{z}/{x}/{y}.png",
        ];
        return [.. faults.OfType<string>()];
    }

    private static bool IsTileAddress(string tiles) =>
        tiles.Split('/') is ["http:" or "https:", "", var host, _, ..]
        && Uri.CheckHostName(host.Split(':')[0]) != UriHostNameType.Unknown;

    private static bool IsOrigin(string origin) =>
        origin == "*"
        || (
            Uri.TryCreate(origin, UriKind.Absolute, out var site)
            && site.Scheme is "http" or "https"
            && site.GetLeftPart(UriPartial.Authority).Equals(origin, StringComparison.OrdinalIgnoreCase)
        );

    private static bool IsHttp(string url) =>
        Uri.TryCreate(url.Replace("://*", "://0.0.0.0").Replace("://+", "://0.0.0.0"), UriKind.Absolute, out var parsed)
        && parsed is { Scheme: "http", PathAndQuery: "/" };
}
