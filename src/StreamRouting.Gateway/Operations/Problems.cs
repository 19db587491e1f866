using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using StreamRouting.Core;
using StreamRouting.Pipeline;
using StreamRouting.Queries.Routes;

namespace StreamRouting.Gateway.Operations;

/// <summary>Gives every failure the shape of RFC 9457, with a sentence for a person and no stack trace.</summary>
internal static class Problems
{
    public static Task WriteAsync(HttpContext http, int status, string? detail) =>
        TypedResults.Problem(detail, statusCode: status).ExecuteAsync(http);

    public static void UseProblems(this WebApplication app)
    {
        // Only what nobody foresaw reaches this handler, which logs it.
        app.UseExceptionHandler(new ExceptionHandlerOptions { ExceptionHandler = http => WriteAsync(http, 500, null) });
        app.UseStatusCodePages(page => WriteAsync(page.HttpContext, page.HttpContext.Response.StatusCode, null));
        app.Use(
            async (http, next) =>
            {
                try
                {
                    await next(http);
                }
                catch (Exception error) when (!http.Response.HasStarted && StatusOf(error) is { } status)
                {
                    await WriteAsync(http, status, UserText.Printable(error.Message, 600));
                }
            }
        );
    }

    private static int? StatusOf(Exception error) =>
        error switch
        {
            NoRouteException => StatusCodes.Status422UnprocessableEntity,
            BadInputException => StatusCodes.Status400BadRequest,
            BadHttpRequestException bad => bad.StatusCode,
            UnavailableException => StatusCodes.Status503ServiceUnavailable,
            _ => null,
        };
}
