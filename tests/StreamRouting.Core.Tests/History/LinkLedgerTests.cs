using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Tests.History;

public sealed class LinkLedgerTests
{
    private static readonly TrafficCalendar Calendar = new(TestMap.LosAngeles);
    private static readonly long Eight = Instant.FromUtc(2012, 5, 1, 15, 0).ToUnixTimeMilliseconds();

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 25)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Any_order_batching_and_repetition_of_half_minute_readings_gives_the_plain_sums(int seed)
    {
        var random = new Random(seed);
        var samples = Enumerable
            .Range(0, 2000)
            .Where(_ => random.Next(5) > 0)
            .Select(at => At(at * 30, random.Next(30_000, 200_000)))
            .ToArray();
        Sample[] delivered = [.. samples, .. samples.Where(_ => random.Next(3) == 0)];
        random.Shuffle(delivered);

        var accumulator = Ledger(delivered.Chunk(random.Next(1, 300)));

        Assert.Equal(Sums(samples), Sums(accumulator));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Going_back_to_any_offset_after_a_crash_changes_nothing_even_at_ten_second_readings(int seed)
    {
        var random = new Random(seed);
        var samples = Enumerable.Range(0, 3000).Select(at => At(at * 10, random.Next(30_000, 200_000))).ToArray();
        var batches = new List<Sample[]>();
        for (
            var offset = 0;
            offset < samples.Length;
            offset = batches.Count % 12 == 0 ? Math.Max(0, offset - random.Next(900)) : offset + batches[^1].Length
        )
        {
            batches.Add([.. samples.Skip(offset).Take(random.Next(1, 200))]);
        }

        Assert.True(batches.Sum(batch => batch.Length) > samples.Length);
        Assert.Equal(Sums(samples), Sums(Ledger(batches)));
    }

    [Fact]
    public void An_hour_closes_ten_minutes_after_its_end_by_the_sensors_own_clock()
    {
        var accumulator = Ledger([
            [At(0), At(3600 + 599)],
        ]);
        accumulator.Add("other", [At(3600 + 900)]);
        Assert.Equal(2, accumulator.Open.Count(window => window.Source == "s"));

        accumulator.Add("s", [At(3600 + 600)]);

        Assert.Equal(2, Assert.Single(accumulator.Open, window => window.Source == "s").Samples.Length);
    }

    [Fact]
    public void A_backfill_and_the_live_stream_do_not_close_each_others_windows()
    {
        var old = Enumerable.Range(0, 3000).Select(at => At((at * 10) - (7 * 86_400), 40_000 + at)).ToArray();
        var live = Enumerable.Range(0, 300).Select(at => At(at * 10, 50_000 + at)).ToArray();

        var accumulator = Ledger(old.Chunk(10).Zip(live).SelectMany(pair => new[] { pair.First, [pair.Second] }));

        Assert.Equal(Sums([.. old, .. live]), Sums(accumulator));
        Assert.Empty(accumulator.Lost);
    }

    [Fact]
    public void A_wandering_clock_holds_only_a_few_windows_open() =>
        Assert.Equal(
            CellAccumulator.MaxOpenWindows,
            Ledger(Enumerable.Range(0, 50).Select(day => new[] { At(day * -86_400) })).Open.Count
        );

    [Fact]
    public void Of_two_readings_for_one_moment_the_slower_stands_in_either_order()
    {
        Assert.Equal(
            [(0, 120_000, 1)],
            Sums(
                Ledger([
                    [At(0, 40_000)],
                    [At(0, 120_000)],
                ])
            )
        );
        Assert.Equal(
            [(0, 120_000, 1)],
            Sums(
                Ledger([
                    [At(0, 120_000)],
                    [At(0, 40_000)],
                ])
            )
        );
    }

    [Fact]
    public void A_whole_backfill_corrects_a_sealed_cell_and_half_of_one_does_not()
    {
        var accumulator = Ledger([
            [At(0, 90_000), At(30, 90_000)],
        ]);
        accumulator.SealAll();

        accumulator.Add("s", [At(0, 40_000)]);
        Assert.Equal([(0, 180_000, 2)], Sums(accumulator));
        accumulator.Add("s", [At(30, 40_000)]);

        Assert.Equal([(0, 80_000, 2)], Sums(accumulator));
    }

    [Fact]
    public void A_late_reading_that_may_be_a_duplicate_is_reported_and_one_that_cannot_be_is_stored()
    {
        var accumulator = Ledger([
            [At(0), At(30)],
        ]);
        accumulator.SealAll();

        accumulator.Add("s", [At(10), At(60)]);
        accumulator.SealAll();

        Assert.Equal([(0, 108_000, 3)], Sums(accumulator));
        Assert.Equal(Rejection.TooLate, Assert.Single(accumulator.Lost).Why.Reason);
    }

    [Fact]
    public void Faulty_readings_do_not_replace_good_history()
    {
        var accumulator = Ledger([
            [At(0)],
        ]);
        accumulator.SealAll();

        accumulator.Add("s", [At(0, 0) with { Marks = SampleMarks.Faulty }]);

        Assert.Equal([(0, 36_000, 1)], Sums(accumulator));
    }

    [Fact]
    public void Two_probes_at_one_moment_both_count()
    {
        var accumulator = Ledger([]);

        accumulator.Add(Sample.Probes, [At(0, 40_000), At(0, 50_000), At(0, 40_000)]);

        Assert.Equal([(0, 90_000, 2)], Sums(accumulator, Sample.Probes));
    }

    [Fact]
    public void A_flood_is_cut_off_at_the_limit_and_reported()
    {
        var accumulator = Ledger([
            [.. Enumerable.Range(0, Cell.MaxReadings + 5).Select(at => new Sample(Eight + at, 1))],
        ]);

        Assert.Equal([(0, Cell.MaxReadings, Cell.MaxReadings)], Sums(accumulator));
        Assert.StartsWith("5 readings", Assert.Single(accumulator.Lost).Why.Detail);
    }

    private static Sample At(int seconds, int pace = 36_000) => new(Eight + (seconds * 1000L), pace);

    private static CellAccumulator Ledger(IEnumerable<Sample[]> batches)
    {
        var accumulator = new CellAccumulator(Calendar, [], _ => null);
        foreach (var batch in batches)
        {
            accumulator.Add("s", batch);
        }

        return accumulator;
    }

    private static List<(int Interval, long Sum, int Count)> Sums(Sample[] samples) =>
        [
            .. samples
                .GroupBy(sample => (int)Math.Floor((sample.UnixMilliseconds - Eight) / 300_000.0))
                .Select(cell => (cell.Key, cell.Sum(sample => (long)sample.Pace), cell.Count()))
                .Order(),
        ];

    private static List<(int Interval, long Sum, int Count)> Sums(CellAccumulator accumulator, string source = "s") =>
        [
            .. accumulator
                .Written.Values.SelectMany(day =>
                    day.Sources[source]
                        .Select((cell, at) => (day.Day.First + at - At(0).Interval, cell.PaceSum, (int)cell.Readings))
                )
                .Where(cell => cell.Item3 > 0)
                .Order(),
        ];
}
