using StackExchange.Redis;

namespace StreamRouting.Pipeline.Storage;

/// <summary>What a worker needs to rebuild a partition's open trails from the topic. It names no vehicle.</summary>
/// <param name="Offset">Of the last fix that was matched.</param>
/// <param name="SentAt">That message's timestamp, which tells this topic from one that was made anew.</param>
/// <param name="Beginnings">The offset of the first fix of each open trail, in rising order.</param>
internal sealed record ProbeCheckpoint(long Offset, long SentAt, long[] Beginnings);

/// <summary>One hash, with a field for each partition of the readings that has open trails.</summary>
internal sealed class ProbeCheckpointStore(RedisConnection redis, Keys keys)
{
    public async Task<ProbeCheckpoint?> ReadAsync(int partition) =>
        (await redis.ReadAsync(keys.Probes, partition))[0] is { IsNull: false } value ? Decode((byte[])value!) : null;

    public Task WriteAsync(int partition, ProbeCheckpoint checkpoint) =>
        checkpoint.Beginnings is []
            ? RemoveAsync(partition)
            : redis.WriteAsync(keys.Probes, new HashEntry(partition, Encode(checkpoint)));

    public Task RemoveAsync(int partition) => redis.RemoveAsync(keys.Probes, partition);

    private static byte[] Encode(ProbeCheckpoint checkpoint)
    {
        var writer = new VarintWriter();
        writer.Write(checkpoint.Offset, Math.Max(0, checkpoint.SentAt));
        var before = 0L;
        foreach (var offset in checkpoint.Beginnings)
        {
            writer.Write(offset - before);
            before = offset;
        }

        return writer.ToArray();
    }

    private static ProbeCheckpoint Decode(byte[] bytes)
    {
        var reader = new VarintReader(bytes);
        var last = reader.Next();
        var sentAt = reader.Next();
        var beginnings = new List<long>();
        var offset = 0L;
        while (reader.HasMore)
        {
            beginnings.Add(offset += reader.Next());
        }

        return new ProbeCheckpoint(last, sentAt, [.. beginnings]);
    }
}
