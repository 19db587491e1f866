using System.Runtime.CompilerServices;

namespace StreamRouting.Formats.Files;

/// <summary>
/// A file for Parquet.Net, which reads past the end of a damaged one for ever and follows its nesting to any depth.
/// Here both are errors.
/// </summary>
/// <param name="file">It can seek.</param>
/// <param name="leaveOpen">Whether it outlives this stream.</param>
internal sealed class StrictStream(Stream file, bool leaveOpen = true) : ForwardStream(leaveOpen ? null : file)
{
    public override bool CanSeek => true;

    public override long Length { get; } = file.Length;

    public override long Position
    {
        get => file.Position;
        set => file.Position = value;
    }

    public override long Seek(long offset, SeekOrigin origin) => file.Seek(offset, origin);

    public override int Read(Span<byte> buffer)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return file.Read(buffer) is var count && (count > 0 || buffer.IsEmpty)
            ? count
            : throw new EndOfStreamException();
    }

    public override int ReadByte()
    {
        Span<byte> one = stackalloc byte[1];
        ReadExactly(one);
        return one[0];
    }

    // The base class would pass each read to a pool thread.
    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        new(Read(buffer.Span));

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        Task.FromResult(Read(buffer, offset, count));
}
