using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace StreamRouting.Pipeline.Tests.Kafka;

/// <summary>
/// Appends a control batch to partition 0, as a transaction coordinator does and the mock cluster does not. The layout
/// is that of Produce version 3 and the record batch in Kafka's protocol guide. Nobody here checks the checksum.
/// </summary>
internal static class CommitMarker
{
    public static async Task AppendAsync(string broker, string topic)
    {
        const short TransactionalControl = 0x30;

        // Attributes, two deltas, a key of version 0 and type COMMIT, a value, and no headers. Lengths are zigzag.
        byte[] record = [0, 0, 0, 8, 0, 0, 0, 1, 12, 0, 0, 0, 0, 0, 0, 0];
        byte[] batch =
        [
            .. Int(0),
            2,
            .. Int(0),
            .. Short(TransactionalControl),
            .. Int(0),
            .. Long(1),
            .. Long(1),
            .. Long(7),
            .. Short(0),
            .. Int(-1),
            .. Int(1),
            (byte)(2 * record.Length),
            .. record,
        ];
        byte[] records = [.. Long(0), .. Sized(batch)];
        byte[] header = [.. Short(0), .. Short(3), .. Int(1), .. Short(0)];
        byte[] name = [.. Short((short)topic.Length), .. Encoding.ASCII.GetBytes(topic)];
        byte[] request =
        [
            .. header,
            .. Short(-1),
            .. Short(1),
            .. Int(5000),
            .. Int(1),
            .. name,
            .. Int(1),
            .. Int(0),
            .. Sized(records),
        ];

        using var client = new TcpClient();
        await client.ConnectAsync(IPEndPoint.Parse(broker));
        await client.GetStream().WriteAsync(Sized(request));
        await client.GetStream().ReadExactlyAsync(new byte[4]);
    }

    private static byte[] Sized(byte[] bytes) => [.. Int(bytes.Length), .. bytes];

    private static byte[] Short(short number) => Long(number)[6..];

    private static byte[] Int(int number) => Long(number)[4..];

    private static byte[] Long(long number)
    {
        var bytes = new byte[8];
        BinaryPrimitives.WriteInt64BigEndian(bytes, number);
        return bytes;
    }
}
