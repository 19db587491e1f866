using System.CommandLine;
using System.Text;
using System.Text.Json;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Formats.Tables;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Cli.Commands;

internal static class ExportCommand
{
    private static readonly string[] Columns = ["link_id", "day_type", "slot", "seconds", "probability", "samples"];

    public static Command Create()
    {
        var command = Output.Command(
            "export",
            "Print every link's travel-time PMFs as CSV.",
            "export --network la --data-dir la-state > pmfs.csv"
        );
        StateOptions.AddTo(command);
        command.Add(DeploymentOptions.SlotMinutes, Output.JsonOption);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var options = (
            StateOptions.Defaults(parsed) with
            {
                SlotMinutes = parsed.GetValue(DeploymentOptions.SlotMinutes),
            }
        ).Checked();
        await using var session = await StateOptions.OpenAsync(parsed, cancellation, options);
        await StateOptions.WarnIfEmptyAsync(session.Store);
        var rows = RowsAsync(session.Store, options.SlotMinutes);
        await using var output = Console.OpenStandardOutput();
        if (parsed.GetValue(Output.JsonOption))
        {
            await JsonSerializer.SerializeAsync(output, new { pmfs = rows }, Output.CompactJson, cancellation);
            return;
        }

        await using var text = new StreamWriter(output, new UTF8Encoding(false), 1 << 16);
        var csv = new CsvOutput(text, Columns);
        await foreach (var row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            csv.Text(row.LinkId)
                .Text(row.DayType)
                .Text(row.Slot)
                .Number(row.Seconds)
                .Number(row.Probability, "0.#########")
                .Number(row.Samples)
                .EndRow();
        }
    }

    // Derived from the cells as they stand, so the export is exact even while the kept PMFs are some seconds behind.
    private static async IAsyncEnumerable<Row> RowsAsync(Store store, int? slotMinutes)
    {
        var head = await store.Metadata.ReadAsync();
        var incidents = await store.Incidents.ReadAsync();
        head = head with { SlotMinutes = slotMinutes ?? head.SlotMinutes };
        foreach (
            var links in store.Network.LinkIds.OrderBy(link => store.Network[link].Id, StringComparer.Ordinal).Chunk(32)
        )
        {
            foreach (
                var (link, pmfs) in links.Zip(
                    await Task.WhenAll(links.Select(link => store.Pmfs.DeriveAsync(link, head, incidents)))
                )
            )
            {
                foreach (var pmf in pmfs.OrderBy(pmf => pmf.DayType.WireName(), StringComparer.Ordinal))
                {
                    var type = pmf.DayType.WireName();
                    var slot = pmf.Slot.WireName();
                    var samples = pmf.Samples;
                    foreach (var time in pmf.Times)
                    {
                        yield return new Row(
                            store.Network[link].Id,
                            type,
                            slot,
                            time.Seconds,
                            (double)time.Count / samples,
                            samples
                        );
                    }
                }
            }
        }
    }

    private sealed record Row(
        string LinkId,
        string DayType,
        string Slot,
        double Seconds,
        double Probability,
        int Samples
    );
}
