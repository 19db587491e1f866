using StreamRouting.Core;

namespace StreamRouting.Formats.Files;

/// <summary>Fetches a URL that the user named.</summary>
internal static class Download
{
    private static readonly TimeSpan Timeout = TimeSpan.FromMinutes(2);

    private static readonly Lazy<HttpClient> Client = new(() =>
    {
        var handler = new SocketsHttpHandler
        {
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
            ConnectTimeout = TimeSpan.FromSeconds(10),
        };
        return new HttpClient(handler) { DefaultRequestHeaders = { { "User-Agent", "StreamRouting" } } };
    });

    public static Uri? AsUrl(string path) =>
        Uri.TryCreate(path, UriKind.Absolute, out var url) && url.Scheme is "http" or "https" ? url : null;

    /// <summary>The URL without its query and user, which often hold a key.</summary>
    public static string NameOf(Uri url) =>
        url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped);

    /// <summary>The whole body, in a temporary file, so that a dropped connection cannot pass for the end.</summary>
    public static FileStream Fetch(Uri url, CancellationToken cancellation)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(Timeout);
        try
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, url);
            using var response = Client.Value.Send(request, HttpCompletionOption.ResponseHeadersRead, timeout.Token);
            using var body = new CancellableStream(
                response.EnsureSuccessStatusCode().Content.ReadAsStream(timeout.Token),
                timeout.Token
            );
            return TemporaryFile.CopyOf(NameOf(url), body);
        }
        catch (Exception error)
            when (error is HttpRequestException or IOException or OperationCanceledException
                && !cancellation.IsCancellationRequested
            )
        {
            var cause =
                error is OperationCanceledException ? "It did not answer in time." : UserText.Printable(error.Message);
            throw new BadInputException($"{NameOf(url)} cannot be fetched: {cause}", error);
        }
    }
}
