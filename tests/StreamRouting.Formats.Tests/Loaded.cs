using StreamRouting.Core.History;
using StreamRouting.Formats.Readings;

namespace StreamRouting.Formats.Tests;

/// <summary>Everything that reading some files gave.</summary>
internal sealed class Loaded
{
    public List<ReadingFile> Files { get; } = [];

    public List<Reading> Readings { get; } = [];

    public List<RowProblem> Problems { get; } = [];

    public List<string> Notes { get; } = [];

    public List<DetectorReading> Detectors => [.. Readings.Cast<DetectorReading>()];

    public List<ProbeFix> Fixes => [.. Readings.Cast<ProbeFix>()];

    public string Format => Assert.Single(Files).Format;

    /// <summary>Each detector reading as <c>sensor time km/h</c>, with the time in UTC.</summary>
    public string[] Lines =>
        [.. Detectors.Select(each => $"{each.SensorId} {each.Time:uuuu-MM-dd HH:mm} {each.Speed?.Kph:0.#}".TrimEnd())];

    public static Loaded From(string path, ReadingSettings? settings = null)
    {
        var loaded = new Loaded();
        var files = new ReadingFiles([path], settings ?? new(), loaded.Notes.Add, loaded.Problems.Add);
        foreach (var file in files.Open(TestContext.Current.CancellationToken))
        {
            loaded.Files.Add(file);
            loaded.Readings.AddRange(file.Readings);
        }

        return loaded;
    }

    public static Loaded Text(string text, ReadingSettings? settings = null, string name = "readings.csv") =>
        Bytes(System.Text.Encoding.UTF8.GetBytes(text), settings, name);

    public static Loaded Bytes(byte[] bytes, ReadingSettings? settings = null, string name = "readings.csv")
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(folder[name], bytes);
        return From(folder[name], settings);
    }

    public static Loaded Sample(string path, ReadingSettings? settings = null) =>
        From(Repository.Shared($"data/samples/{path}"), settings);
}
