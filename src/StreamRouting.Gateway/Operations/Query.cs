using System.Globalization;
using System.Reflection;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.OpenApi;
using StreamRouting.Core;
using StreamRouting.Queries;

namespace StreamRouting.Gateway.Operations;

/// <summary>
/// Reads a question from the query string. The framework's own binding needs its attributes on the question, reads 0,5
/// as 5, and names .NET types in its errors.
/// </summary>
internal static class Query
{
    private static readonly IFormatProvider Invariant = CultureInfo.InvariantCulture;

    private static readonly Dictionary<Type, Kind> Kinds = new()
    {
        [typeof(string)] = new(JsonSchemaType.String, null, "text", text => text),
        [typeof(double?)] = new(JsonSchemaType.Number, "double", "one number, written like 0.5", text =>
            double.TryParse(text, NumberStyles.Float, Invariant, out var number) ? number : null
        ),
        [typeof(int?)] = new(JsonSchemaType.Integer, "int32", "one whole number", text =>
            int.TryParse(text, Invariant, out var number) ? number : null
        ),
        [typeof(bool?)] = new(JsonSchemaType.Boolean, null, "true or false", text =>
            bool.TryParse(text, out var flag) ? flag : null
        ),
        [typeof(DateOnly?)] = new(JsonSchemaType.String, "date", "a date such as 2012-06-04", text =>
            DateOnly.TryParseExact(text, "yyyy-MM-dd", Invariant, DateTimeStyles.None, out var date) ? date : null
        ),
    };

    /// <summary>A route that gives the answer to a question as it is.</summary>
    public static RouteHandlerBuilder MapQuestion<TQuestion, TAnswer>(this IEndpointRouteBuilder routes, string path)
        where TQuestion : IQuestion<TAnswer>, new() =>
        routes.MapQuestion<TQuestion, TAnswer>(path, (question, context, cancellation) =>
            question.AnswerAsync(context, cancellation)
        );

    public static RouteHandlerBuilder MapQuestion<TQuestion, TAnswer>(
        this IEndpointRouteBuilder routes,
        string path,
        Func<TQuestion, QueryContext, CancellationToken, Task<TAnswer>> answer
    )
        where TQuestion : new() =>
        routes
            .MapGet(path, (HttpRequest request, QueryContext context, CancellationToken cancellation) =>
                answer(request.Read<TQuestion>(), context, cancellation)
            )
            .WithQuery<TQuestion>();

    /// <summary>Lists a record's parameters in the OpenAPI document.</summary>
    public static RouteHandlerBuilder WithQuery<T>(this RouteHandlerBuilder route) =>
        route.AddOpenApiOperationTransformer(
            (operation, _, _) =>
            {
                operation.Parameters =
                [
                    .. operation.Parameters ?? [],
                    .. Of<T>.Fields.Select(field => field.Describe()),
                ];
                return Task.CompletedTask;
            }
        );

    public static T Read<T>(this HttpRequest request)
        where T : new()
    {
        var question = new T();
        foreach (var field in Of<T>.Fields)
        {
            if (request.Query.TryGetValue(field.Name, out var values))
            {
                field.Property.SetValue(
                    question,
                    field.Kind is null ? values.ToArray()
                        : values.Count == 1 ? field.Parse(values.ToString())
                        : throw new BadInputException($"Give {field.Name} only once.")
                );
            }
        }

        return question;
    }

    private static class Of<T>
    {
        public static readonly Field[] Fields =
        [
            .. from property in typeof(T).GetProperties()
            where
                property.CanWrite
                && (Kinds.ContainsKey(property.PropertyType) || property.PropertyType == typeof(string[]))
            let name = property.GetCustomAttribute<ParameterAttribute>()?.Name
                ?? JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name)
            select new Field(name, property, Kinds.GetValueOrDefault(property.PropertyType)),
        ];
    }

    private sealed record Kind(JsonSchemaType Type, string? Format, string Wanted, Func<string, object?> Parse);

    /// <summary>It has no kind if it is a list of texts.</summary>
    private sealed record Field(string Name, PropertyInfo Property, Kind? Kind)
    {
        // The plus sign of a time's offset arrives as a space unless the caller encoded it.
        public object Parse(string text) =>
            Name is "at" or "arrive_by" or "deadline" or "start" or "end"
            && text is [.., ' ', _, _, ':', _, _]
            && text.Length > 19
                ? $"{text[..^6]}+{text[^5..]}"
                : Kind!.Parse(text)
                    ?? throw new BadInputException($"{Name} takes {Kind.Wanted}, not {UserText.Quote(text)}.");

        public OpenApiParameter Describe() =>
            new()
            {
                Name = Name,
                In = ParameterLocation.Query,
                Schema = Kind is null
                    ? new OpenApiSchema
                    {
                        Type = JsonSchemaType.Array,
                        Items = new OpenApiSchema { Type = JsonSchemaType.String },
                    }
                    : new OpenApiSchema { Type = Kind.Type, Format = Kind.Format },
            };
    }
}
