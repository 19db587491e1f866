using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace StreamRouting.Gateway.Operations;

/// <summary>Decides who may change state. It stands before every route, so a new one cannot forget it.</summary>
internal sealed class WriteGuard(RequestDelegate next, GatewayOptions options)
{
    public const string KeyHeader = "X-Api-Key";

    public static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    public Task InvokeAsync(HttpContext http) =>
        !HttpMethods.IsGet(http.Request.Method)
        && !HttpMethods.IsHead(http.Request.Method)
        && Refusal(http) is var (status, reason)
            ? Problems.WriteAsync(http, status, reason)
            : next(http);

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    private (int, string)? Refusal(HttpContext http)
    {
        var request = http.Request;
        if (options.ApiKey is { } key)
        {
            var bearer = request.Headers.Authorization.ToString().Split(' ', 2) is ["Bearer", var token] ? token : null;
            if (
                CryptographicOperations.FixedTimeEquals(
                    Hash(bearer ?? request.Headers[KeyHeader].ToString()),
                    Hash(key)
                )
            )
            {
                return null;
            }

            http.Response.Headers.WWWAuthenticate = "Bearer";
            return (
                StatusCodes.Status401Unauthorized,
                $"A change needs the API key, as a bearer token or in {KeyHeader}."
            );
        }

        if (!options.IsOnLoopback)
        {
            return (
                StatusCodes.Status403Forbidden,
                "This gateway is open to the network and has no --api-key, so it takes no changes."
            );
        }

        // A browser says where a request comes from. The host is checked too, since a site can point its own name at
        // loopback.
        var ownPage =
            request.Headers.Origin.Count == 0 || request.Headers.Origin == $"{request.Scheme}://{request.Host}";
        return
            ownPage
            && IsLoopback(request.Host.Host)
            && request.Headers["Sec-Fetch-Site"].ToString() is "" or "same-origin" or "none"
            ? null
            : (StatusCodes.Status403Forbidden, "A page of another site cannot make changes here.");
    }
}
