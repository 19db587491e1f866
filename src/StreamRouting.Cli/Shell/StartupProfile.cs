using System.Runtime;

namespace StreamRouting.Cli.Shell;

/// <summary>
/// A short command spends most of its time being compiled. This notes, in the user's cache folder, which methods it
/// needed, so that next time a second core compiles them ahead of use. Without that folder the command is only slower.
/// </summary>
internal sealed class StartupProfile : IDisposable
{
    private readonly string kept;

    // The runtime rewrites its file in place, so commands that run at once must not share one.
    private readonly string own;

    private StartupProfile(string folder, string command)
    {
        kept = Path.Combine(folder, $"{command}.startup");
        own = Path.Combine(folder, Path.GetRandomFileName());
        Directory.CreateDirectory(folder);
        if (File.Exists(kept))
        {
            File.Copy(kept, own);
        }

        ProfileOptimization.SetProfileRoot(folder);
        ProfileOptimization.StartProfile(Path.GetFileName(own));
    }

    public static StartupProfile? Start(string command)
    {
        var cache = Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        );
        try
        {
            return cache.Length > 0 ? new StartupProfile(Path.Combine(cache, "streamrouting"), command) : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public void Dispose()
    {
        ProfileOptimization.StartProfile(null);
        try
        {
            File.Move(own, kept, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // With one core, or a full disk, the runtime has written nothing.
        }
    }
}
