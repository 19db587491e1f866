namespace StreamRouting.Pipeline;

/// <summary>Kafka, Redis or the disk cannot be used. The message names which, and holds no secret.</summary>
internal sealed class UnavailableException(string message, Exception? inner = null) : Exception(message, inner);
