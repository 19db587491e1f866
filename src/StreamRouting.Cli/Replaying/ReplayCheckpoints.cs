using StreamRouting.Cli.Shell;
using StreamRouting.Formats.Readings;
using StreamRouting.Pipeline.Replaying;

namespace StreamRouting.Cli.Replaying;

/// <summary>Notes now and then how far a replay has been stored, so that the next goes on from there.</summary>
internal sealed class ReplayCheckpoints(ReplayJournal journal, TimeProvider time, Action drain)
{
    // Each waits for the pipeline to run empty.
    private static readonly TimeSpan Between = TimeSpan.FromSeconds(10);

    private readonly Dictionary<string, long> unsaved = [];
    private readonly HashSet<string> failed = [];
    private Dictionary<string, long> earlier = [];
    private long savedAt = time.GetTimestamp();
    private string? file;
    private long count;
    private long doneEarlier;

    public int SkippedFiles { get; private set; }

    /// <summary>Whether any file was skipped or is taken up part of the way through.</summary>
    public bool Resumes => earlier.Count > 0;

    public bool IsDue => count % 1024 == 0 && time.GetElapsedTime(savedAt) > Between;

    /// <summary>Leaves out what an earlier replay stored. A file that is named alone is meant to be played.</summary>
    public async Task ResumeAsync(ReadingFiles files)
    {
        earlier = await journal.ReadAsync();
        var done = earlier.Where(each => each.Value == ReplayJournal.Whole).Select(each => each.Key).ToHashSet();
        if (files.LocalFiles.Count == 1 && done.Count == 1)
        {
            earlier = [];
            return;
        }

        files.LeaveOut(done);
        SkippedFiles = done.Count;
        if (done.Count > 0)
        {
            Output.Note(
                $"Skipping {done.Count:N0} of {files.LocalFiles.Count:N0} files, which are stored already. "
                    + $"--again replays them."
            );
        }

        foreach (var (path, readings) in earlier.Where(each => !done.Contains(each.Key)))
        {
            Output.Note($"Going on with {path} after its first {readings:N0} readings.");
        }
    }

    /// <summary>The members of an archive count as one file.</summary>
    public void Begin(string origin)
    {
        if (origin != file)
        {
            End();
            file = origin;
            count = 0;
            doneEarlier = earlier.GetValueOrDefault(origin);
        }
    }

    /// <summary>Counts a reading, and says whether it is still to be stored.</summary>
    public bool Next() => ++count > doneEarlier;

    /// <summary>Keeps the present file from being noted, so that it is read again.</summary>
    public void Exclude() => failed.Add(file ?? "");

    /// <summary>The present file has been read to its end.</summary>
    public void End()
    {
        if (file is not null && !failed.Contains(file))
        {
            unsaved[file] = ReplayJournal.Whole;
        }

        file = null;
    }

    /// <summary>Notes every reading that has been counted, once the pipeline has stored it.</summary>
    public void Save()
    {
        drain();
        if (file is not null && !failed.Contains(file) && count > doneEarlier)
        {
            unsaved[file] = count;
        }

        SaveEndedAsync().GetAwaiter().GetResult();
    }

    /// <summary>For when all that was sent is known to be stored.</summary>
    public async Task SaveEndedAsync()
    {
        await journal.WriteAsync(unsaved);
        unsaved.Clear();
        savedAt = time.GetTimestamp();
    }
}
