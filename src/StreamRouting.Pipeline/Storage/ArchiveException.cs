namespace StreamRouting.Pipeline.Storage;

/// <summary>The archive cannot be written or read. Nothing has been deleted.</summary>
internal sealed class ArchiveException(string message, Exception? cause = null) : IOException(message, cause);
