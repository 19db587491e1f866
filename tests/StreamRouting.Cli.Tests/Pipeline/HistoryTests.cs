using NodaTime;
using StreamRouting.Cli.Replaying;
using StreamRouting.Core.Time;

namespace StreamRouting.Cli.Tests.Pipeline;

public sealed class HistoryTests
{
    [Fact]
    public async Task One_mistyped_date_deletes_nothing_and_a_newer_recording_says_what_it_deletes()
    {
        using var town = new Example();
        var rows = File.ReadAllText(Example.Readings);
        var mistyped = town.Folder.Write(
            "mistyped.csv",
            rows.Replace("09-23 07:20", "12-23 07:20", StringComparison.Ordinal)
        );
        var newer = town.Folder.Write("newer.csv", rows.Replace("09-23", "12-23", StringComparison.Ordinal));

        var first = await town.RunAsync("replay", mistyped, "--json");
        var second = await town.RunAsync("replay", newer, "--json");

        Assert.Equal(
            (16, 4),
            (first.Json.Number("readings"), first.Json.GetProperty("rejected_by_reason").Number("too_far_ahead"))
        );
        Assert.Single(first.Error.Split('\n'), line => line.Contains("line 6", StringComparison.Ordinal));
        Assert.DoesNotContain("Deleted", first.Error);
        Assert.Equal(20, second.Json.Number("readings"));
        Assert.Contains("Deleted 1 stored day before 2025-10-29", second.Error);
    }

    [Theory]
    [InlineData("0 1 400", "400")]
    [InlineData("0 400 400 1", "400 400")] // The sensors of one wide row.
    [InlineData("400 0 1", "400")]
    [InlineData("0 1 400 800", "400 800")]
    [InlineData("0 1 400 401", "")]
    [InlineData("0 55 110", "")]
    [InlineData("0 56", "56")]
    [InlineData("400", "")]
    public void A_moment_is_held_back_only_if_it_is_alone_beyond_the_window(string days, string heldBack)
    {
        var given = days.Split(' ').Select(int.Parse).ToList();
        var passed = new List<int>();
        var moments = new FutureTimestampFilter<int>(
            new TrafficCalendar(DateTimeZone.Utc),
            historyDays: 56,
            passed.Add
        );

        given.ForEach(day => moments.Add(Instant.FromUtc(2020, 1, 1, 7, 0) + Duration.FromDays(day), day));
        var held = moments.End().ToList();

        Assert.Equal(heldBack, string.Join(' ', held));
        Assert.Equal(given.Order(), passed.Concat(held).Order());
    }

    [Fact]
    public async Task A_backup_keeps_the_slot_width_and_holidays_and_knows_its_network()
    {
        using var town = new Example();
        string[] holidays = ["--holidays", town.Folder.Write("holidays.txt", "2025-09-23\n")];
        foreach (var path in Directory.GetFiles(Example.Network))
        {
            town.Folder.Write(
                $"longer/{Path.GetFileName(path)}",
                File.ReadAllText(path).Replace(",4.4,", ",5,", StringComparison.Ordinal)
            );
        }

        Task<Finished> OnCopyAsync(string network, params string[] args) =>
            Tool.RunAsync([.. args, "--network", network, "--data-dir", town.Folder["copy"]]);
        _ = (await town.RunAsync(["replay", Example.Readings, "--slot-minutes", "15", .. holidays])).Text;
        _ = (await town.RunAsync("backup", town.Folder["backup.gz"])).Text;
        _ = (await OnCopyAsync(Example.Network, "restore", town.Folder["backup.gz"])).Text;

        var same = await OnCopyAsync(Example.Network, "export");
        var other = await OnCopyAsync(town.Folder["longer"], [.. Example.Trip, "--holidays", "federal"]);

        Assert.Contains("home-north,holiday,07:15", same.Text);
        Assert.DoesNotContain("differ", same.Error);
        Assert.Equal(0, other.ExitCode);
        Assert.Contains("The network differs", other.Error);
        Assert.Contains("The holidays differ", other.Error);
    }
}
