using System.Globalization;
using System.Text.Json;
using NodaTime;
using StackExchange.Redis;
using StreamRouting.Core.Trips;

namespace StreamRouting.Pipeline.Storage;

/// <summary>The scoreboard: one hash, with the sums of each group of promises in the history window.</summary>
internal sealed class ScoreStore(RedisConnection redis, Keys keys)
{
    public Task AddAsync(IEnumerable<(ScoreGroup Group, PromiseScore Score)> scores) =>
        RedisConnection.EachAsync(scores.GroupBy(each => each.Group, each => each.Score), async alike =>
        {
            var (date, hour, length, stage) = alike.Key;
            var field = FormattableString.Invariant($"{Keys.FieldOf(date)} {hour} {(int)length} {(int)stage}");
            RedisValue stored,
                next;
            do
            {
                stored = (await redis.ReadAsync(keys.Scores, field))[0];
                next = JsonSerializer.Serialize(
                    PromiseScore.Sum(alike.Append(ScoreOf(stored))),
                    PipelineJson.Default.PromiseScore
                );
            } while (!await redis.WriteIfAsync(keys.Scores, new(field, stored), [new(field, next)]));
        });

    public async Task<Dictionary<ScoreGroup, PromiseScore>> ReadAsync() =>
        (await redis.ReadAllAsync(keys.Scores)).ToDictionary(
            entry => GroupOf(entry.Name),
            entry => ScoreOf(entry.Value)
        );

    public async Task ExpireAsync(LocalDate oldest) =>
        await redis.RemoveAsync(
            keys.Scores,
            [
                .. (await redis.ReadAllAsync(keys.Scores))
                    .Select(entry => entry.Name)
                    .Where(name => GroupOf(name).Date < oldest),
            ]
        );

    private static PromiseScore ScoreOf(RedisValue json) =>
        json.IsNull ? default : JsonSerializer.Deserialize(json.ToString(), PipelineJson.Default.PromiseScore);

    private static ScoreGroup GroupOf(RedisValue field)
    {
        var parts = field.ToString().Split(' ');
        int Number(int at) => int.Parse(parts[at], CultureInfo.InvariantCulture);
        return new(Keys.DateOf(parts[0])!.Value, Number(1), (TripLength)Number(2), (PromiseStage)Number(3));
    }
}
