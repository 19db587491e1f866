using System.Net;
using System.Net.Sockets;

namespace StreamRouting.Pipeline.Tests.Support;

/// <summary>One loopback address, which passes each new connection to whichever port is its target then.</summary>
internal sealed class TcpForwarder : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);

    public TcpForwarder()
    {
        listener.Start();
        _ = Task.Run(async () =>
        {
            while (await listener.AcceptTcpClientAsync() is var client)
            {
                _ = ForwardAsync(client);
            }
        });
    }

    public string Address => $"{listener.LocalEndpoint}";

    public int Target { get; set; }

    public void Dispose() => listener.Dispose();

    private async Task ForwardAsync(TcpClient accepted)
    {
        using var client = accepted;
        using var server = new TcpClient();
        await server.ConnectAsync(IPAddress.Loopback, Target);
        await Task.WhenAny(
            client.GetStream().CopyToAsync(server.GetStream()),
            server.GetStream().CopyToAsync(client.GetStream())
        );
    }
}
