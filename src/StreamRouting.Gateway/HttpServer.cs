using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Hosting;

namespace StreamRouting.Gateway;

/// <summary>Starts and stops the HTTP server with the host that runs the pipeline.</summary>
internal sealed class HttpServer(IServiceProvider host) : IHostedLifecycleService, IAsyncDisposable
{
    private WebApplication? app;

    public string Url => App.Urls.First();

    private WebApplication App => app ?? throw new InvalidOperationException("The host has not been started.");

    public Task StartingAsync(CancellationToken cancellationToken)
    {
        app = GatewayHost.Build(host);
        return Task.CompletedTask;
    }

    public Task StartAsync(CancellationToken cancellationToken) => App.StartAsync(cancellationToken);

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) =>
        app?.StopAsync(cancellationToken) ?? Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public ValueTask DisposeAsync() => app?.DisposeAsync() ?? default;
}
