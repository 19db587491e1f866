using Microsoft.Extensions.Logging;
using Tsavorite.core;

namespace StreamRouting.Pipeline.Embedded;

/// <summary>Gives Garnet files whose every write is synced, and keeps their checksums up to date.</summary>
internal sealed class CheckedDevices(string folder, StoreChecksums sums, ILogger failures) : INamedDeviceFactoryCreator
{
    private readonly Lock gate = new();

    // Buffered files are opened with O_SYNC. The unbuffered ones get O_DIRECT, which leaves writes in the disk's cache.
    private readonly LocalStorageNamedDeviceFactoryCreator files = new(
        disableFileBuffering: false,
        deviceType: DeviceType.RandomAccess,
        logger: failures
    );

    public INamedDeviceFactory Create(string baseName) => new Factory(this, baseName, files.Create(baseName));

    /// <summary>Takes in what has been written since the last call.</summary>
    public void Update(long logBegin, long logEnd)
    {
        lock (gate)
        {
            try
            {
                sums.AddLog(logBegin, logEnd);
                sums.AddCheckpoints();
                sums.Save();
            }
            catch (Exception error) when (IsFailureOfDisk(error))
            {
                // The checksums on disk still hold for all that they cover. A full disk is reported by the next write.
            }
        }
    }

    // .NET reports a file that has reached the limit on its size as an argument out of range.
    private static bool IsFailureOfDisk(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException;

    // The checksums go first, or a crash in between would look like damage.
    private void Delete(string path, Action delete)
    {
        lock (gate)
        {
            var gone = $"{sums.NameOf(path).TrimEnd('/')}/";
            sums.Forget(name => name.StartsWith(gone, StringComparison.Ordinal));
            try
            {
                sums.Save();
            }
            catch (Exception error) when (IsFailureOfDisk(error))
            {
                File.Delete(Path.Combine(folder, StoreChecksums.FileName));
            }

            delete();
        }
    }

    private sealed class Factory(CheckedDevices owner, string baseName, INamedDeviceFactory files) : INamedDeviceFactory
    {
        public IDevice Get(FileDescriptor fileInfo) => files.Get(fileInfo);

        public Stream OpenRead(FileDescriptor fileInfo) => files.OpenRead(fileInfo);

        public uint GetSectorSize(FileDescriptor fileInfo) => files.GetSectorSize(fileInfo);

        public IEnumerable<FileDescriptor> ListContents(string path) => files.ListContents(path);

        public void Delete(FileDescriptor fileInfo)
        {
            // A checkpoint is deleted as a folder. The single files are notes of commits, which have no checksums.
            if (fileInfo.fileName is null)
            {
                owner.Delete(Path.Combine(baseName, fileInfo.directoryName), () => files.Delete(fileInfo));
            }
            else
            {
                files.Delete(fileInfo);
            }
        }
    }
}
