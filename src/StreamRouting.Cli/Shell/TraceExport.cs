using System.CommandLine;
using OpenTelemetry;
using OpenTelemetry.Exporter;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;
using StreamRouting.Core;
using StreamRouting.Pipeline.Monitoring;

namespace StreamRouting.Cli.Shell;

/// <summary>Sends the pipeline's spans to a collector. OpenTelemetry's own <c>OTEL_</c> variables apply too.</summary>
internal static class TraceExport
{
    public static Option<string> Endpoint { get; } =
        TextOption.One(
            "--otlp",
            "URL",
            "A collector of traces that speaks OTLP over HTTP, such as http://127.0.0.1:4318."
        );

    /// <summary>Null where no collector is named.</summary>
    public static TracerProvider? Start(ParseResult parsed)
    {
        var given = parsed.GetValue(Endpoint);
        Uri? url = null;
        if (
            given is not null
            && !(
                Uri.TryCreate($"{given.TrimEnd('/')}/v1/traces", UriKind.Absolute, out url)
                && url.Scheme is "http" or "https"
            )
        )
        {
            throw new BadInputException("--otlp takes an http or https URL.");
        }

        string[] variables = ["OTEL_EXPORTER_OTLP_ENDPOINT", "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"];
        return url is null && variables.All(name => string.IsNullOrEmpty(Environment.GetEnvironmentVariable(name)))
            ? null
            : Sdk.CreateTracerProviderBuilder()
                .ConfigureResource(resource => resource.AddService("streamrouting").AddEnvironmentVariableDetector())
                .AddSource(Tracing.SourceName)
                .AddOtlpExporter(exporter =>
                {
                    // A collector that is away must not hold up a stop.
                    exporter.TimeoutMilliseconds = 2000;
                    if (url is not null)
                    {
                        exporter.Protocol = OtlpExportProtocol.HttpProtobuf;
                        exporter.Endpoint = url;
                    }
                })
                .Build();
    }
}
