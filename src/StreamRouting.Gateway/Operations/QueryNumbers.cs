using System.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Metadata;
using StreamRouting.Core;

namespace StreamRouting.Gateway.Operations;

/// <summary>Refuses a comma in any endpoint's numbers. The framework takes it for a thousands mark, and reads 0,5 as 5.</summary>
internal static class QueryNumbers
{
    public static void UsePlainNumbers(this WebApplication app) => app.Use((http, next) =>
    {
        // A repeated parameter is joined with commas, and so is refused too.
        foreach (var (name, values) in http.Request.Query)
        {
            if (values.ToString() is var text && text.Contains(',') && TakesNumber(http.GetEndpoint(), name))
            {
                throw new BadInputException($"{name} takes one number, written like 0.5, not {UserText.Quote(text)}.");
            }
        }

        return next(http);
    });

    private static bool TakesNumber(Endpoint? endpoint, string name) =>
        endpoint is not null && endpoint.Metadata.GetOrderedMetadata<IParameterBindingMetadata>().Any(bound =>
            (Nullable.GetUnderlyingType(bound.ParameterInfo.ParameterType) ?? bound.ParameterInfo.ParameterType) == typeof(double)
            && name.Equals(QueryName(bound.ParameterInfo) ?? bound.Name, StringComparison.OrdinalIgnoreCase));

    private static string? QueryName(ParameterInfo parameter) =>
        parameter.GetCustomAttributes(inherit: true).OfType<IFromQueryMetadata>().FirstOrDefault()?.Name;
}
