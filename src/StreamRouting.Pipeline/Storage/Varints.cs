using System.Buffers;
using System.Text;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Writes whole numbers of zero or more as LEB128, and text as its length and UTF-8.</summary>
internal sealed class VarintWriter
{
    private readonly ArrayBufferWriter<byte> buffer = new(256);

    public void Write(params ReadOnlySpan<long> numbers)
    {
        var bytes = buffer.GetSpan(10 * numbers.Length);
        var length = 0;
        foreach (var number in numbers)
        {
            var rest = (ulong)number;
            for (; rest > 0x7F; rest >>= 7)
            {
                bytes[length++] = (byte)(rest | 0x80);
            }

            bytes[length++] = (byte)rest;
        }

        buffer.Advance(length);
    }

    public void Write(string text)
    {
        Write(Encoding.UTF8.GetByteCount(text));
        Encoding.UTF8.GetBytes(text, buffer);
    }

    public byte[] ToArray() => buffer.WrittenSpan.ToArray();
}

/// <summary>
/// Reads what <see cref="VarintWriter"/> wrote, from a span: BinaryReader would make a virtual call for each byte.
/// </summary>
internal ref struct VarintReader(ReadOnlySpan<byte> bytes)
{
    private readonly ReadOnlySpan<byte> bytes = bytes;
    private int at;

    public readonly bool HasMore => at < bytes.Length;

    public long Next()
    {
        long number = 0;
        for (var shift = 0; at < bytes.Length && shift < 63; shift += 7)
        {
            var next = bytes[at++];
            number |= (long)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return number;
            }
        }

        throw Damaged();
    }

    public string NextText()
    {
        var length = Next();
        var text =
            length <= bytes.Length - at ? Encoding.UTF8.GetString(bytes.Slice(at, (int)length)) : throw Damaged();
        at += (int)length;
        return text;
    }

    private static InvalidDataException Damaged() => new("A stored value is damaged: it ends too soon.");
}
