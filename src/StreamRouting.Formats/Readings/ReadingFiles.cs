using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Readings.Documents;

namespace StreamRouting.Formats.Readings;

/// <summary>The files of readings that a user named, one after another, out of their folders and archives.</summary>
/// <param name="paths">Files, folders, URLs, or <c>-</c>. When following, it is the last that is followed.</param>
/// <param name="settings">What the files do not say.</param>
/// <param name="note">Told each assumption once, however many files it applies to.</param>
/// <param name="rejected">Told of each row that gave no reading.</param>
internal sealed class ReadingFiles(
    IReadOnlyList<string> paths,
    ReadingSettings settings,
    Action<string> note,
    Action<RowProblem> rejected
)
{
    private const int MaxRememberedNotes = 1000;

    private readonly HashSet<string> said = [];
    private readonly SensorIds sensors = new(settings.Network);
    private readonly ByteProgress progress = new();
    private IReadOnlySet<string> leftOut = new HashSet<string>();
    private bool hasEnd;

    /// <summary>The files on disk that the paths stand for, once they have been opened.</summary>
    public IReadOnlyList<string> LocalFiles { get; private set; } = [];

    public ReadingSettings Settings => settings;

    /// <summary>From 0 to 1 by bytes, or null where the end is not known. Any thread may ask.</summary>
    public double? Progress => progress.Share;

    /// <summary>Refuses a missing path at once, and then opens each file as it is asked for.</summary>
    public IEnumerable<ReadingFile> Open(CancellationToken cancellation)
    {
        var files = paths.Select(InputPaths.Files).ToList();
        LocalFiles = [.. files.SelectMany(each => each).Where(file => !InputPaths.IsPipe(file))];
        hasEnd = settings.FollowEvery is null && files.All(each => each.Count > 0);
        LeaveOut(leftOut);
        return settings.FollowEvery is { } every
            ? paths
                .SkipLast(1)
                .SelectMany(path => Once(path, cancellation))
                .Concat(Follow(paths[^1], every, cancellation))
            : paths.SelectMany(path => Once(path, cancellation));
    }

    /// <summary>Names files that are not to be read, before the first is.</summary>
    public void LeaveOut(IReadOnlySet<string> files)
    {
        leftOut = files;
        progress.Expect(hasEnd ? LocalFiles.Where(file => !files.Contains(file)) : []);
    }

    /// <summary>The files of readings in one source, in place of the paths.</summary>
    public IEnumerable<ReadingFile> Open(Source source, CancellationToken cancellation) =>
        Once(source.Name, [source], cancellation);

    private IEnumerable<ReadingFile> Once(string path, CancellationToken cancellation) =>
        Once(path, InputPaths.Once(path, cancellation), cancellation);

    private IEnumerable<ReadingFile> Once(string path, IEnumerable<Source> sources, CancellationToken cancellation)
    {
        var found = false;
        var passedOver = new List<string>();
        foreach (var source in sources)
        {
            found |= leftOut.Contains(source.Name);
            foreach (var file in leftOut.Contains(source.Name) ? [] : Recognise(source, passedOver.Add, cancellation))
            {
                found = true;
                yield return file;
            }
        }

        if (!found)
        {
            throw new BadInputException(
                passedOver.Count == 1
                    ? passedOver[0]
                    : $"{path} holds no file of readings. {passedOver.FirstOrDefault()}".TrimEnd()
            );
        }

        passedOver.ForEach(PassOver);
    }

    // A feed must outlast one bad delivery.
    private IEnumerable<ReadingFile> Follow(string path, TimeSpan every, CancellationToken cancellation) =>
        InputPaths
            .Follow(path, every, note, cancellation)
            .SelectMany(source => SkippingBadInput(Recognise(source, PassOver, cancellation)))
            .Select(file => file.Through(SkippingBadInput<Reading>));

    private IEnumerable<ReadingFile> Recognise(Source source, Action<string> passOver, CancellationToken cancellation)
    {
        foreach (var opened in new Unpacker(cancellation).Contents(progress.Watch(source)))
        {
            var (member, bytes) = opened;
            var context = new FileContext(member, settings, sensors, NoteOnce, rejected) { Origin = source.Name };
            if (GtfsRealtime.Recognises(opened.Start))
            {
                yield return new ReadingFile(context, "gtfs-realtime", GtfsRealtime.Read(bytes, context))
                {
                    MayBeEmpty = true,
                };
                continue;
            }

            using var text = new TextWindow(member, bytes);
            if (FormatSniffer.Recognise(text, context, out var whyNot) is { } file)
            {
                yield return file.Through(new UnitCheck(context).Watch);
            }
            else if (member.Remarks.Length == 0 || !member.Name.EndsWith("Description", StringComparison.Ordinal))
            {
                passOver(whyNot);
            }
        }

        progress.Finish();
    }

    private IEnumerable<T> SkippingBadInput<T>(IEnumerable<T> items)
    {
        using var each = items.GetEnumerator();
        while (TryMove())
        {
            yield return each.Current;
        }

        bool TryMove()
        {
            try
            {
                return each.MoveNext();
            }
            catch (BadInputException error)
            {
                PassOver(error.Message);
                return false;
            }
        }
    }

    private void PassOver(string why) => note($"warning: {why} It is passed over.");

    private void NoteOnce(string message)
    {
        if (said.Count < MaxRememberedNotes ? said.Add(message) : !said.Contains(message))
        {
            note(message);
        }
    }
}
