using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Metadata;
using StreamRouting.Core;

namespace StreamRouting.Gateway.Operations;

/// <summary>
/// Checks every endpoint's numbers and switches before the framework does, which reads 0,5 as 5 and names .NET types in its errors.
/// </summary>
internal static class QueryValues
{
    private static readonly ConditionalWeakTable<Endpoint, Parameter[]> Parameters = [];

    private static readonly Dictionary<Type, Kind> Kinds = new()
    {
        [typeof(double)] = new(
            "one number, written like 0.5", text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _)),
        [typeof(int)] = new("one whole number", text => int.TryParse(text, CultureInfo.InvariantCulture, out _)),
        [typeof(bool)] = new("true or false", text => bool.TryParse(text, out _)),
        [typeof(DateOnly)] = new(
            "a date such as 2012-06-04",
            text => DateOnly.TryParseExact(text, "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out _)),
    };

    public static void UseCheckedQueries(this WebApplication app) => app.Use((http, next) =>
    {
        foreach (var (name, kind) in http.GetEndpoint() is { } endpoint ? Parameters.GetValue(endpoint, ParametersOf) : [])
        {
            // A repeated parameter is joined with commas, and so is refused too.
            if (http.Request.Query.TryGetValue(name, out var values) && !kind.Accepts(values.ToString()))
            {
                throw new BadInputException($"{name} takes {kind.Wanted}, not {UserText.Quote(values.ToString())}.");
            }
        }

        return next(http);
    });

    private static Parameter[] ParametersOf(Endpoint endpoint) =>
    [
        .. from bound in endpoint.Metadata.GetOrderedMetadata<IParameterBindingMetadata>()
           let type = Nullable.GetUnderlyingType(bound.ParameterInfo.ParameterType) ?? bound.ParameterInfo.ParameterType
           where Kinds.ContainsKey(type)
           select new Parameter(QueryName(bound.ParameterInfo) ?? bound.Name, Kinds[type]),
    ];

    private static string? QueryName(ParameterInfo parameter) =>
        parameter.GetCustomAttributes(inherit: true).OfType<IFromQueryMetadata>().FirstOrDefault()?.Name;

    private sealed record Kind(string Wanted, Func<string, bool> Accepts);

    private sealed record Parameter(string Name, Kind Kind);
}
