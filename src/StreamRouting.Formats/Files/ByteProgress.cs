namespace StreamRouting.Formats.Files;

/// <summary>How far through some files the reading is, by their bytes on disk.</summary>
internal sealed class ByteProgress
{
    private long total;
    private long finished;
    private long present;
    private long presentLength;

    /// <summary>Null where the total is not known. Any thread may ask.</summary>
    public double? Share =>
        total > 0 ? Math.Min(1, (Volatile.Read(ref finished) + Volatile.Read(ref present)) / (double)total) : null;

    public void Expect(IEnumerable<string> files) => total = files.Sum(file => new FileInfo(file).Length);

    /// <summary>The same source, whose bytes are counted as they are first read.</summary>
    public Source Watch(Source source)
    {
        var opened = false;
        return total == 0 || source.IsLive
            ? source
            : source with
            {
                Open = () =>
                {
                    var again = opened;
                    opened = true;
                    return again ? source.Open() : new Counted(source.Open(), this);
                },
            };
    }

    public void Finish()
    {
        present = 0;
        finished = finished + presentLength;
        presentLength = 0;
    }

    // It can seek, so that an archive is read where it lies.
    private sealed class Counted : ForwardStream
    {
        private readonly Stream file;
        private readonly ByteProgress progress;

        public Counted(Stream file, ByteProgress progress)
            : base(file)
        {
            this.file = file;
            this.progress = progress;
            progress.presentLength = file.CanSeek ? file.Length : 0;
        }

        public override bool CanSeek => file.CanSeek;

        public override long Length => file.Length;

        public override long Position
        {
            get => file.Position;
            set => file.Position = value;
        }

        public override long Seek(long offset, SeekOrigin origin) => file.Seek(offset, origin);

        public override int Read(Span<byte> buffer)
        {
            var count = file.Read(buffer);
            progress.present = Math.Min(progress.presentLength, progress.present + count);
            return count;
        }
    }
}
