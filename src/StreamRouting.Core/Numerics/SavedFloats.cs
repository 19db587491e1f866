using System.Runtime.InteropServices;

namespace StreamRouting.Core.Numerics;

internal static class SavedFloats
{
    public static void WriteFloats(this BinaryWriter writer, float[] values)
    {
        writer.Write((ushort)values.Length);
        writer.Write(MemoryMarshal.AsBytes(values.AsSpan()));
    }

    public static float[] ReadFloats(this BinaryReader saved)
    {
        var values = new float[saved.ReadUInt16()];
        saved.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }
}
