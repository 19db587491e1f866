using System.Text.Json;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Replaying;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Gateway.Inputs;

/// <summary>A reading that was not accepted, by its place in the request, from 0.</summary>
internal sealed record RefusedReading(int Index, string Reason, string Detail);

/// <summary>What became of posted readings. Only the first hundred rejections are described.</summary>
internal sealed record PostedReadings(int Readings, int Rejected, IReadOnlyList<RefusedReading> Rejections);

/// <summary>Passes posted readings to their topic, and answers only once Kafka has them.</summary>
internal sealed class ReadingIngest(WorkerContext pipeline) : IDisposable
{
    private const int RejectionsDescribed = 100;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly SemaphoreSlim turn = new(1);
    private ReadingProducer? feed;

    public async Task<PostedReadings> TakeAsync(byte[] body, CancellationToken aborted)
    {
        var store = pipeline.Store;
        var parts = Split(body);
        var parsed = parts.ConvertAll(part => ReadingJson.Parse(part, store.Network.TimeZone));
        var head = await store.Metadata.ReadAsync();
        var validator = new Locator(store.Network, store.Calendar, head.Oldest, head.ReadAt);
        var drives = new DriveBatch(store, pipeline.Options.KeepsDrives);
        var refused = parsed
            .Select(each =>
                each.Value is DetectorReading detected
                    ? validator.Add(detected, 0)
                    : each.Rejection
                        ?? validator.ValidateTime(each.Value!.Time)
                        ?? (each.Value is FinishedTrip trip ? drives.Add(trip) : null)
            )
            .Select((why, at) => why is null ? null : new RefusedReading(at, why.Reason, why.Detail))
            .OfType<RefusedReading>()
            .ToList();
        await SendAsync([.. parts.Zip(parsed, (part, each) => new Posted(part, each.Value))], aborted);
        return new PostedReadings(parsed.Count - refused.Count, refused.Count, [.. refused.Take(RejectionsDescribed)]);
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

    private static List<byte[]> Split(byte[] body)
    {
        var parts = new List<byte[]>();
        var reader = new Utf8JsonReader(body, new JsonReaderOptions { AllowMultipleValues = true });
        try
        {
            while (reader.Read())
            {
                if (
                    reader.CurrentDepth > 0
                    || reader.TokenType is not (JsonTokenType.StartArray or JsonTokenType.EndArray)
                )
                {
                    var start = (int)reader.TokenStartIndex;
                    reader.Skip();

                    // A part over the limit is cut short, to a length that Kafka takes and Locate still refuses.
                    parts.Add(body[start..Math.Min((int)reader.BytesConsumed, start + RequestJson.MaxBytes + 1)]);
                }
            }
        }
        catch (JsonException error)
        {
            throw new BadInputException($"The body is not JSON, on line {error.LineNumber + 1}. None of it was taken.");
        }

        return parts.Count > 0 ? parts : throw new BadInputException("The body has no readings.");
    }

    private async Task SendAsync(List<Posted> readings, CancellationToken aborted)
    {
        if (pipeline.Health.NotReadyReason is { } reason)
        {
            throw new UnavailableException(reason);
        }

        using var timeout = new CancellationTokenSource(Patience, pipeline.Options.Time);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(aborted, timeout.Token);
        try
        {
            await turn.WaitAsync(deadline.Token);
            await Task.Run(() => Send(readings, deadline.Token), CancellationToken.None);
        }
        catch (OperationCanceledException error) when (!aborted.IsCancellationRequested)
        {
            throw new UnavailableException(
                "The pipeline is not keeping up. Send the readings again; any that got through count once.",
                error
            );
        }
    }

    private void Send(List<Posted> readings, CancellationToken deadline)
    {
        try
        {
            feed ??= new ReadingProducer(pipeline.Broker, pipeline.Options, pipeline.Outages);
            readings.ForEach(reading => feed.Forward(reading.Message, reading.Parsed, deadline));
            feed.Flush(deadline);
        }
        finally
        {
            turn.Release();
        }
    }

    private sealed record Posted(byte[] Message, Reading? Parsed);
}
