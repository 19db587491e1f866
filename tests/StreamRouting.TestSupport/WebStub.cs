using System.Net;
using System.Text;

namespace StreamRouting.TestSupport;

/// <summary>An HTTP server on loopback that answers by a function of the method, the path and the body.</summary>
internal sealed class WebStub : IDisposable
{
    private readonly HttpListener listener = new();

    public WebStub(Func<string, string[], byte[], (int Status, string Json)> answer)
    {
        listener.Prefixes.Add($"{Url}/");
        listener.Start();
        _ = Task.Run(async () =>
        {
            while (await listener.GetContextAsync() is var http)
            {
                using var body = new MemoryStream();
                await http.Request.InputStream.CopyToAsync(body);
                var (status, json) = answer(
                    http.Request.HttpMethod,
                    http.Request.Url!.AbsolutePath.Split('/', StringSplitOptions.RemoveEmptyEntries),
                    body.ToArray()
                );
                http.Response.StatusCode = status;
                http.Response.ContentType = "application/json";
                http.Response.Close(Encoding.UTF8.GetBytes(json), willBlock: true);
            }
        });
    }

    public string Url { get; } = $"http://127.0.0.1:{Programs.FreePort()}";

    public void Dispose() => listener.Close();
}
