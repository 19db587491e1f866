using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Forecasting.Learning;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Tests;

public sealed class RollupTests
{
    private const int Window = 20;

    private readonly StoredHistory history = new(Town.Roads);

    private Store Store => history.Store;

    // The days cross two of the weights' periods and a change of the clocks.
    [Fact]
    public async Task Rolling_the_window_on_gives_what_reading_it_all_does_and_reads_five_days()
    {
        await Store.Format.ClaimAsync(Window);
        List<Incident> incidents = [];
        for (var day = 0; day < 60; day++)
        {
            await history.PutAsync(day);
            if (day == 30)
            {
                await history.PutAsync(22, seed: 1);
            }

            if (day == 35)
            {
                var start = Store.Calendar.Day(StoredHistory.FirstDate.PlusDays(25)).First.Start;
                incidents.Add(new Incident("late", [new LinkId(5)], start, start + Duration.FromHours(30), null));
            }

            if (day is >= 10 and not (45 or 46))
            {
                var read = await CompareAsync(day, incidents);

                // A corrected day, or a window that has moved past the roll-up, means reading everything once.
                Assert.True(
                    day is 10 or 30 or 47 ? read >= Math.Min(day, Window - 1) : read <= 5,
                    $"{read} on day {day}"
                );
            }
        }

        await CompareAsync(57, incidents, renews: false);
        await CompareAsync(61, incidents, renews: false);
    }

    [Fact]
    public async Task A_usual_time_is_the_weighted_mean_of_its_days()
    {
        await Store.Format.ClaimAsync(400);
        int[] days = [0, 7, 8, 200, 398];
        foreach (var day in days)
        {
            await history.PutAsync(day);
        }

        var link = new LinkId(5);
        var cells = days.Select(day => history.Days[(Town.Roads[link].Id, StoredHistory.FirstDate.PlusDays(day))])
            .ToList();
        var recorded = new RecordedDays(Town.Roads, Store.Calendar);
        recorded.Add(new LinkHistory(link, cells));
        var inputs = new ModelInputs(Town.Roads, Store.Calendar, recorded.Seal(), [], 400);
        var usual = new HistoryReader(inputs, recorded.Dates, new HashSet<int>(), WorkerDriver.Cancellation).Usual;

        // Days 0 and 7 are Tuesdays, 8 is a Wednesday, 200 a Saturday and 398 a Monday. The knot at 08:00 is a tent.
        var terms = (
            from at in (int[])[0, 1, 2, 4]
            from apart in Enumerable.Range(-2, 5)
            select (
                Weight: Math.Pow(2, days[at] / 28.0) * (at < 2 ? 3 : 1) * (3 - Math.Abs(apart)),
                Time: cells[at].Sources.Values.Single()[96 + apart].SecondsPerMetre
                    * Town.Roads[link].FreeSpeed.MetresPerSecond
            )
        ).ToList();
        var profile = usual.Of(link.Index, DayKind.Tuesday)!.At(96);
        var weight = terms.Sum(term => term.Weight);
        Assert.Equal(terms.Sum(term => term.Weight * Math.Log(term.Time)) / weight, profile.Level, 1e-3);
        Assert.Equal(
            terms.Sum(term => term.Weight * term.Time) / weight,
            Math.Exp(profile.Level + (profile.Spread * profile.Spread / 2)),
            2e-3
        );
    }

    [Fact]
    public void A_large_table_is_read_by_parts_and_pooled_again_if_one_is_lost()
    {
        var table = new ProfileTable(5000);
        table.Set(4999, kind => new DailyProfile(
            [.. Enumerable.Repeat(new HistoricalProfile(0.5f, 0), DailyProfile.Knots)],
            1 + (int)kind
        ));
        using var saved = new MemoryStream();
        table.SaveIndex(new BinaryWriter(saved));
        saved.Position = 0;
        List<int> asked = [];
        var pooled = new Lazy<ProfileTable>(() => table);
        var loaded = ProfileTable.Load(
            new BinaryReader(saved),
            5000,
            part =>
            {
                asked.Add(part);
                return asked.Count == 1 ? table.SavePart(part) : null;
            },
            pooled
        );

        Assert.Null(loaded.Of(0, DayKind.Monday));
        Assert.Equal(3, loaded.Of(4999, DayKind.Wednesday)!.Days);
        Assert.Equal((1, false), (asked.Count, pooled.IsValueCreated));
        Assert.Equal(8, loaded.Of(4999, DayKind.Holiday)!.Days);
        Assert.True(pooled.IsValueCreated);
    }

    private static string Describe(HistoryReader reader) =>
        string.Join(
            '\n',
            [
                .. reader.Usual.Parts.Select(part => Convert.ToBase64String(reader.Usual.SavePart(part))),
                .. reader
                    .Thin.Means(Folds.None)
                    .Select(mean => $"{mean.Terms[0]} {mean.Seconds} {mean.Precision} {mean.Fold}"),
                string.Join(' ', reader.Thin.Scatter()),
                .. from day in reader.TrainingDays()
                from series in day.Series
                select $"{series?.Deviation(10)} {series?.Deviation(100)}",
            ]
        );

    // Gives the days that were read of a plain link.
    private async Task<int> CompareAsync(int day, List<Incident> incidents, bool renews = true)
    {
        var head = await Store.Metadata.ReadAsync();
        var recorded = new RecordedDays(Town.Roads, Store.Calendar);
        await foreach (var link in Store.Cells.ReadObservedAsync([.. head.Days.Keys]))
        {
            recorded.Add(new LinkHistory(link.Link, link.Days));
        }

        var inputs = new ModelInputs(Town.Roads, Store.Calendar, recorded.Seal(), incidents, 400);
        var dates = inputs.DatesFor(StoredHistory.FirstDate.PlusDays(day));
        var rollups = new Watched(new StoredRollups(Store, head, incidents, renews));
        HashSet<int> sampled = [1, 4];

        Assert.Equal(
            Describe(new HistoryReader(inputs, dates, sampled, WorkerDriver.Cancellation)),
            Describe(new HistoryReader(inputs with { Rollups = rollups }, dates, sampled, WorkerDriver.Cancellation))
        );
        return rollups.DaysOfPlainLink;
    }

    private sealed class Watched(IRollups inner) : IRollups
    {
        public int DaysOfPlainLink { get; private set; }

        public void Pool(RollupPlan plan, Action<PooledLink> use, CancellationToken cancellation) =>
            inner.Pool(
                plan,
                link =>
                {
                    DaysOfPlainLink =
                        link.Link.Index == 6 ? plan.DatesToRead(link.Link, link.Rollup).Count : DaysOfPlainLink;
                    use(link);
                },
                cancellation
            );
    }
}
