using System.Text.Json;
using NodaTime;
using StackExchange.Redis;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Archive;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Some open files of an archive, seen through the present network.</summary>
internal sealed class ArchivedDays(ArchiveFolder folder, RoadNetwork network, TrafficCalendar calendar)
    : IAsyncDisposable
{
    /// <summary>The file's own metadata that names the list of links which it was written with.</summary>
    public const string LinksKey = "streamrouting.network";

    private readonly SortedDictionary<LocalDate, DayFileReader> files = [];
    private readonly Dictionary<string, Dictionary<string, int>> indexes = [];
    private readonly Dictionary<string, Dictionary<string, string?>> movedIds = [];

    public IReadOnlyCollection<LocalDate> Dates => files.Keys;

    /// <summary>The links that have cells in any of the files.</summary>
    public IEnumerable<LinkId> Links =>
        files
            .Values.DistinctBy(file => (file.Links, file.Metadata[LinksKey]))
            .SelectMany(file =>
                network.LinkIds.Where(link => IdIn(file, network[link].Id) is { } id && file.Links.Contains(id))
            )
            .Distinct();

    /// <param name="date">The date.</param>
    /// <param name="checksums">Those that the file may have; null if the store did not write it.</param>
    public async Task OpenAsync(LocalDate date, string? checksums)
    {
        var path = folder.CellsOf(date);
        files[date] = await GuardAsync(path, async () =>
        {
            var file = ArchiveFolder.Open(path);
            try
            {
                var reader =
                    checksums?.Contains(ArchiveFolder.ChecksumOf(file), StringComparison.Ordinal) == false
                        ? throw new InvalidDataException("it is not the file that was written")
                        : await DayFileReader.OpenAsync(file, calendar.Day(date), indexes);
                var links = reader.Metadata[LinksKey];
                movedIds[links] = movedIds.GetValueOrDefault(links) ?? MovedSince(links);
                return reader;
            }
            catch
            {
                await file.DisposeAsync();
                throw;
            }
        });
    }

    /// <summary>By the ids of the present network, or by the file's own for links that it does not have.</summary>
    public async Task<Dictionary<string, LinkDay>> ReadAsync(LocalDate date, IReadOnlyList<string> links)
    {
        var file = files[date];
        var sources = links.Select(link => IdIn(file, link)).ToList();
        var days = await GuardAsync(folder.CellsOf(date), () => file.ReadAsync(sources.OfType<string>()));
        return links
            .Zip(sources)
            .Where(link => link.Second is not null && days.ContainsKey(link.Second))
            .ToDictionary(link => link.First, link => days[link.Second!]);
    }

    /// <summary>
    /// The file's links that no present link stands for. One whose id now means another road has a new name.
    /// </summary>
    public IEnumerable<string> LinksLeftOver(LocalDate date)
    {
        var file = files[date];
        var moved = movedIds[file.Metadata[LinksKey]];
        return file
            .Links.Except(network.Links.Select(link => IdIn(file, link.Id)).OfType<string>())
            .Select(id => moved.ContainsKey(id) ? $"{id}@{file.Metadata[LinksKey]}" : id);
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var file in files.Values)
        {
            await file.DisposeAsync();
        }
    }

    // The library has no one type of exception for a damaged file.
    private static async Task<T> GuardAsync<T>(string path, Func<Task<T>> read)
    {
        try
        {
            return await read();
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            var cause = File.Exists(path) ? $"cannot be read: {error.Message.TrimEnd('.')}" : "is missing";
            throw new ArchiveException(
                $"{path} {cause}. Put back a copy, or give --archive the folder's new place, or delete the file "
                    + $"and replay that day.",
                error
            );
        }
    }

    private string? IdIn(DayFileReader file, string link)
    {
        var links = file.Metadata[LinksKey];
        return
            link.EndsWith(links, StringComparison.Ordinal)
            && link.Length > links.Length + 1
            && !file.Links.Contains(link)
            ? link[..^(links.Length + 1)]
            : movedIds[links].GetValueOrDefault(link, link);
    }

    // The same rule that moves the history in Redis when an import gives a road another id.
    private Dictionary<string, string?> MovedSince(string links)
    {
        var then = JsonSerializer.Deserialize<Dictionary<string, byte[]>>(File.ReadAllBytes(folder.LinksOf(links)))!;
        var recordOf = LinkRecord.Of(network);
        var changed = network
            .LinkIds.Where(link =>
                then.GetValueOrDefault(network[link].Id) is not { } record || recordOf(link).Encode() != record
            )
            .ToDictionary(link => network[link].Id, recordOf);
        var stored = then.Where(link => changed.ContainsKey(link.Key) || network.FindLink(link.Key) is null)
            .ToDictionary(link => link.Key, link => LinkRecord.Decode((RedisValue)link.Value));
        var sources = new HistorySources(network, stored);
        return changed
            .Select(link => KeyValuePair.Create(link.Key, sources.Of(link.Key, link.Value)))
            .Where(link => link.Key != link.Value)
            .ToDictionary();
    }
}
