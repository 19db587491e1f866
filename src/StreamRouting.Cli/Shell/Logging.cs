using System.CommandLine;
using Microsoft.Extensions.Logging;

namespace StreamRouting.Cli.Shell;

/// <summary>Logs go to standard error, a line each: as text for a person, or as JSON for a collector.</summary>
internal static class Logging
{
    private static readonly Option<LogLevel?> Level = new("--log-level")
    {
        HelpName = "LEVEL",
        Description = "debug, information (the default), warning or error.",
    };
    private static readonly Option<string> Format = new Option<string>("--log-format")
    {
        Description = "By default text.",
    }.AcceptOnlyFromAmong("text", "json");

    public static void AddTo(Command command) => command.Add(Level, Format);

    public static Action<ILoggingBuilder> Of(ParseResult parsed) =>
        At(parsed.GetValue(Level) ?? LogLevel.Information, parsed.GetValue(Format) == "json");

    public static Action<ILoggingBuilder> At(LogLevel level, bool json = false) =>
        logging =>
        {
            const string Timestamp = "yyyy-MM-dd'T'HH:mm:ss.fff'Z'";
            logging
                .SetMinimumLevel(level)
                .AddFilter("Microsoft", level > LogLevel.Warning ? level : LogLevel.Warning)
                // The host would log a port that is taken with its stack trace, before we say it in a sentence.
                .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
                .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
            _ = json
                ? logging.AddJsonConsole(format =>
                {
                    format.TimestampFormat = Timestamp;
                    format.UseUtcTimestamp = true;
                })
                : logging.AddSimpleConsole(format =>
                {
                    format.TimestampFormat = Timestamp + " ";
                    format.UseUtcTimestamp = true;
                    format.SingleLine = true;
                });
        };

    /// <summary>
    /// For commands that report rejections and failures themselves, and show only outages and lost messages.
    /// </summary>
    public static void OnlyTrouble(ILoggingBuilder logging)
    {
        At(LogLevel.Error)(logging);
        logging.AddFilter("StreamRouting.Pipeline.Monitoring.Outages", LogLevel.Warning);
    }
}
