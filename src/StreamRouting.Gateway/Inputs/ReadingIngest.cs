using System.Text.Json;
using Microsoft.AspNetCore.Http;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Replaying;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Gateway.Inputs;

/// <summary>A reading that was not accepted, by its place in the request, from 0.</summary>
internal sealed record RefusedReading(int Index, string Reason, string Detail);

/// <summary>What became of posted readings. Only the first hundred rejections are described.</summary>
internal sealed record PostedReadings(int Readings, int Rejected, IReadOnlyList<RefusedReading> Rejections);

/// <summary>
/// Passes posted readings to their topic, and answers only once they are safe: in Kafka, or in the store where the
/// broker keeps nothing on disk.
/// </summary>
internal sealed class ReadingIngest(WorkerContext pipeline) : IDisposable
{
    /// <summary>More than the largest body has room for, if they are readings.</summary>
    private const int MaxReadings = 120_000;
    private const int RejectionsDescribed = 100;
    private const string SendAgain = "Send the readings again; any that got through count once.";

    // A busy pipeline is waited for. One that is down, or has not moved for this long, is not.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan BetweenChecks = TimeSpan.FromSeconds(1);

    private readonly SemaphoreSlim turn = new(1);
    private ReadingProducer? feed;

    public async Task<PostedReadings> TakeAsync(byte[] body, string? traceParent, CancellationToken aborted)
    {
        if (Split(body).Take(MaxReadings + 1).Count() is (0 or > MaxReadings) and var count)
        {
            throw count == 0
                ? new BadInputException("The body has no readings.")
                : new BadHttpRequestException(
                    $"The body has over {MaxReadings:N0} values. None of it was taken.",
                    StatusCodes.Status413PayloadTooLarge
                );
        }

        if (pipeline.Health.NotReadyReason is { } reason)
        {
            throw new UnavailableException(reason);
        }

        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(aborted);
        var taking = StoreAsync(body, traceParent, deadline.Token);
        while (
            await Task.WhenAny(taking, Task.Delay(BetweenChecks, pipeline.Options.Time, CancellationToken.None))
            != taking
        )
        {
            if (pipeline.Health.NotReadyReason is { } outage)
            {
                await deadline.CancelAsync();
                throw new UnavailableException($"{outage} {SendAgain}");
            }
        }

        return await taking;
    }

    public void Dispose()
    {
        // A request that is still sending keeps the native client.
        if (turn.Wait(0))
        {
            feed?.Dispose();
            turn.Dispose();
        }
    }

    private static void ThrowIfStalled(TimeSpan waited)
    {
        if (waited > Patience)
        {
            throw new UnavailableException($"The pipeline is not keeping up. {SendAgain}");
        }
    }

    // Where each value lies. It is lazy, so that a body of many tiny values costs no more than its own size.
    private static IEnumerable<Range> Split(byte[] body)
    {
        var read = 0;
        var state = new JsonReaderState(new JsonReaderOptions { AllowMultipleValues = true });
        while (Next(body, ref read, ref state) is { } value)
        {
            yield return value;
        }
    }

    private static Range? Next(byte[] body, ref int read, ref JsonReaderState state)
    {
        var reader = new Utf8JsonReader(body.AsSpan(read), isFinalBlock: true, state);
        try
        {
            while (reader.Read())
            {
                if (
                    reader.CurrentDepth > 0
                    || reader.TokenType is not (JsonTokenType.StartArray or JsonTokenType.EndArray)
                )
                {
                    var start = read + (int)reader.TokenStartIndex;
                    reader.Skip();
                    read += (int)reader.BytesConsumed;
                    state = reader.CurrentState;

                    // A part over the limit is cut short, to a length that Kafka takes and Locate still refuses.
                    return start..Math.Min(read, start + RequestJson.MaxBytes + 1);
                }
            }

            return null;
        }
        catch (JsonException error)
        {
            throw new BadInputException($"The body is not JSON, on line {error.LineNumber + 1}. None of it was taken.");
        }
    }

    private async Task<PostedReadings> StoreAsync(byte[] body, string? traceParent, CancellationToken cancellation)
    {
        var head = await pipeline.Store.Metadata.ReadAsync();
        await turn.WaitAsync(cancellation);
        var posted = await Task.Run(() => Send(body, head, traceParent, cancellation), CancellationToken.None);
        if (pipeline.Broker.IsDevelopment)
        {
            await pipeline.Broker.CaughtUpAsync(pipeline.Outages, ThrowIfStalled, cancellation);
        }

        return posted;
    }

    private PostedReadings Send(byte[] body, StoreMetadata head, string? traceParent, CancellationToken cancellation)
    {
        try
        {
            var store = pipeline.Store;
            var validator = new Locator(store.Network, store.Calendar, head.Oldest, head.ReadAt);
            var drives = new DriveBatch(store, pipeline.Options.KeepsDrives);
            var accepted = 0;
            var rejected = 0;
            var described = new List<RefusedReading>();
            feed ??= new ReadingProducer(pipeline.Broker, pipeline.Options, pipeline.Outages, ThrowIfStalled);
            foreach (var message in Split(body).Select(value => body[value]))
            {
                cancellation.ThrowIfCancellationRequested();
                var (reading, why) = ReadingJson.Parse(message, store.Network.TimeZone);
                why = reading is DetectorReading detected
                    ? validator.Add(detected, 0)
                    : why
                        ?? validator.ValidateTime(reading!.Time)
                        ?? (reading is FinishedTrip trip ? drives.Add(trip) : null);
                if (why is null)
                {
                    accepted++;
                }
                else if (rejected++ < RejectionsDescribed)
                {
                    described.Add(new RefusedReading(accepted + rejected - 1, why.Reason, why.Detail));
                }

                feed.Forward(message, reading, traceParent, cancellation);
            }

            feed.Flush(cancellation);
            return new PostedReadings(accepted, rejected, described);
        }
        catch (InvalidOperationException refusal) when (refusal.InnerException is Confluent.Kafka.KafkaException)
        {
            throw new UnavailableException($"{refusal.Message} {SendAgain}", refusal);
        }
        finally
        {
            turn.Release();
        }
    }
}
