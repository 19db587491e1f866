using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace StreamRouting.Gateway.Map;

/// <summary>Serves the map's files, which are built into this assembly so that the page needs no internet.</summary>
internal static class MapPage
{
    private const string Folder = "page/";

    public static void MapPageFiles(this IEndpointRouteBuilder routes, GatewayOptions options)
    {
        // No script runs but our own files, whatever a network's names hold. Only base tiles may come from elsewhere.
        var tiles = options.Tiles is { } template ? string.Join('/', template.Split('/')[..3]) : "";
        var policy =
            $"default-src 'self'; img-src 'self' data: blob: {tiles}; connect-src 'self' {tiles}; worker-src "
            + "blob:; frame-ancestors 'self'";
        var assembly = typeof(MapPage).Assembly;
        foreach (
            var resource in assembly
                .GetManifestResourceNames()
                .Where(name => name.StartsWith(Folder, StringComparison.Ordinal))
        )
        {
            var type = Path.GetExtension(resource) switch
            {
                ".html" => "text/html",
                ".js" => "text/javascript",
                ".css" => "text/css",
                ".svg" => "image/svg+xml",
                _ => "text/plain",
            };
            routes
                .MapGet(resource == $"{Folder}index.html" ? "/" : $"/{resource}", (HttpResponse response) =>
                {
                    response.Headers.ContentSecurityPolicy = policy;
                    response.Headers.XContentTypeOptions = "nosniff";
                    response.Headers.CacheControl = "no-cache";
                    return Results.Stream(
                        assembly.GetManifestResourceStream(resource)!,
                        $"{type}; charset=utf-8",
                        entityTag: new($"\"{assembly.ManifestModule.ModuleVersionId:N}\"")
                    );
                })
                .ExcludeFromDescription();
        }
    }
}
