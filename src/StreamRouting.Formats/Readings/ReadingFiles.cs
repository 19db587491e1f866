using StreamRouting.Core;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Readings;

/// <summary>The files of readings that a user named, one after another.</summary>
internal sealed class ReadingFiles(IReadOnlyList<string> paths, ReadingSettings settings, Action<string> note, Action<RowProblem> rejected)
{
    private readonly HashSet<string> said = [];
    private long done;
    private long total;

    /// <summary>From 0 to 1 by bytes, or null where the end is not known. Any thread may ask.</summary>
    public double? Progress => total > 0 ? (double)Volatile.Read(ref done) / total : null;

    /// <summary>Refuses a missing path at once, and then opens each file as it is asked for.</summary>
    public IEnumerable<ReadingFile> Open(CancellationToken cancellation)
    {
        var files = paths.SelectMany(path => Directory.Exists(path) ? Directory.GetFiles(path).Order(StringComparer.Ordinal).ToArray()
            : File.Exists(path) ? [path] : throw new BadInputException($"{path} does not exist.")).ToList();
        total = files.Sum(path => new FileInfo(path).Length);
        return Read(files, cancellation);
    }

    private IEnumerable<ReadingFile> Read(List<string> files, CancellationToken cancellation)
    {
        var sensors = new SensorIds(settings.Network);
        foreach (var path in files)
        {
            cancellation.ThrowIfCancellationRequested();
            using var text = FileText.Open(path);
            yield return ReadingFile.Recognise(text, new FileContext(path, settings, sensors, NoteOnce, rejected) { Reopen = () => FileText.Open(path) });
            done += new FileInfo(path).Length;
        }
    }

    private void NoteOnce(string message)
    {
        if (said.Add(message))
        {
            note(message);
        }
    }
}
