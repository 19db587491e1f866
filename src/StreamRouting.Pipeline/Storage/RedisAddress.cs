using System.Net.Sockets;
using StackExchange.Redis;
using StreamRouting.Core;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Where Redis is and how to be let in. As text it shows only hosts and ports.</summary>
internal sealed class RedisAddress
{
    private readonly ConfigurationOptions options;

    /// <param name="text"><c>HOST:PORT</c>, a StackExchange.Redis connection string, or a <c>redis://</c> or
    /// <c>rediss://</c> URL.</param>
    /// <param name="password">Replaces any in the text.</param>
    /// <param name="authorityFile">Turns TLS on, and trusts the certificate authority in this file.</param>
    public RedisAddress(string text, string? password = null, string? authorityFile = null)
    {
        options = Parse(text);
        options.Password = password ?? options.Password;
        options.AbortOnConnectFail = false;
        options.ConnectRetry = 1;

        options.AsyncTimeout = options.SyncTimeout = 10_000;
        options.ReconnectRetryPolicy = new LinearRetry(500);
        options.BacklogPolicy = BacklogPolicy.FailFast;
        options.ConfigCheckSeconds = 10;
        options.IncludeDetailInExceptions = false;
        options.AllowAdmin = true;
        options.ConfigurationChannel = options.TieBreaker = "";
        options.CommandMap = CommandMap.Create(["SUBSCRIBE"], available: false);
        if (authorityFile is not null)
        {
            options.Ssl = true;
            Trust(authorityFile);
        }

        // A process that has just started on a busy machine takes seconds over its first handshake.
        options.ConnectTimeout = options.Ssl ? 15_000 : 3000;
        options.SetDefaultPorts();
    }

    private bool IsEmbedded { get; init; }

    /// <summary>
    /// A server on this machine that is gone refuses the connection at once. One that is silent is only short of a
    /// core or waiting for the disk, and is waited for.
    /// </summary>
    public static RedisAddress OfEmbedded(string text)
    {
        var address = new RedisAddress(text) { IsEmbedded = true };
        address.options.ConnectTimeout = address.options.AsyncTimeout = address.options.SyncTimeout = 300_000;
        return address;
    }

    public async Task<ConnectionMultiplexer> ConnectAsync()
    {
        // The client can miss a refusal that comes at once, and then sits out its whole time-out.
        if (IsEmbedded)
        {
            using var probe = new Socket(SocketType.Stream, ProtocolType.Tcp);
            try
            {
                await probe.ConnectAsync(options.EndPoints[0]);
            }
            catch (SocketException error)
            {
                throw new UnavailableException($"Redis at {this} does not answer.", error);
            }
        }

        return await ConnectionMultiplexer.ConnectAsync(options);
    }

    public override string ToString() => string.Join(',', options.EndPoints.Select(EndPointCollection.ToString));

    private static ConfigurationOptions Parse(string text)
    {
        try
        {
            var parsed = text.Contains("://", StringComparison.Ordinal)
                ? FromUrl(new Uri(text))
                : ConfigurationOptions.Parse(text);
            return
                parsed.EndPoints.Count > 0
                && !parsed.EndPoints.Any(each => EndPointCollection.ToString(each).Contains('@'))
                ? parsed
                : throw new FormatException();
        }
        catch (Exception error) when (error is ArgumentException or FormatException)
        {
            // The parser's own message may quote a password.
            throw new BadInputException(
                "--redis takes HOST:PORT, a URL such as rediss://user@host:6380, or a connection string."
            );
        }
    }

    private static ConfigurationOptions FromUrl(Uri url)
    {
        var login = url
            .UserInfo.Split(':', 2)
            .Select(part => part.Length == 0 ? null : Uri.UnescapeDataString(part))
            .ToList();
        return url.Scheme is not ("redis" or "rediss")
            ? throw new FormatException()
            : new ConfigurationOptions
            {
                EndPoints = { { url.IdnHost, url.Port > 0 ? url.Port : 6379 } },
                Ssl = url.Scheme == "rediss",
                User = login[0],
                Password = login.ElementAtOrDefault(1),
                DefaultDatabase = int.TryParse(url.AbsolutePath.Trim('/'), out var database) ? database : null,
            };
    }

    private void Trust(string authorityFile)
    {
        try
        {
            options.TrustIssuer(authorityFile);
        }
        catch (Exception error) when (error is System.Security.Cryptography.CryptographicException or IOException)
        {
            throw new BadInputException($"{authorityFile} cannot be read as a certificate.", error);
        }
    }
}
