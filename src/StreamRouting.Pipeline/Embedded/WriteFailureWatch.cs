using Microsoft.Extensions.Logging;
using Tsavorite.core;

namespace StreamRouting.Pipeline.Embedded;

/// <summary>
/// When Garnet cannot write its log, it drops the connection and tells only its logger why. This is that logger.
/// </summary>
internal sealed class WriteFailureWatch : ILoggerFactory, ILogger
{
    private volatile string? cause;

    /// <summary>Why the log could not be written, once that has happened. Garnet does not recover from it.</summary>
    public string? Cause => cause;

    public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Error;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    )
    {
        if (exception is CommitFailureException)
        {
            cause ??= exception.GetBaseException().Message;
        }
    }

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public ILogger CreateLogger(string categoryName) => this;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose() { }
}
