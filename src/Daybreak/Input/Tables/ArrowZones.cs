using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace Daybreak.Input;

/// <summary>
/// Parquet keeps a timestamp in UTC and has no place for its zone. R's arrow, pandas and polars put that in a note:
/// Arrow's schema, as a FlatBuffers message. With it, a time falls on the day that its writer saw.
/// </summary>
internal static class ArrowZones
{
    // The numbers of the fields, from Arrow's Message.fbs and Schema.fbs.
    private const int MessageHeader = 2;
    private const int SchemaFields = 1;
    private const int FieldName = 0;
    private const int FieldTypeTag = 2;
    private const int FieldType = 3;
    private const int TimestampZone = 1;
    private const byte TimestampTag = 10;

    /// <summary>By column, the zones that this system knows.</summary>
    /// <param name="note">The Base64 text under the key <c>ARROW:schema</c>, if there is one.</param>
    public static Dictionary<string, TimeZoneInfo> Of(string? note)
    {
        Dictionary<string, TimeZoneInfo> zones = [];
        if (note is null)
        {
            return zones;
        }

        // The message follows its length, before which all but the oldest writers put a mark of -1.
        byte[] bytes = Convert.FromBase64String(note);
        var message = new Node(bytes, BinaryPrimitives.ReadInt32LittleEndian(bytes) == -1 ? 8 : 4).Target;
        var fields = message.Field(MessageHeader)?.Target.Field(SchemaFields)?.Target.Items ?? [];
        foreach (var field in fields.Where(field => field.Field(FieldTypeTag)?.Byte == TimestampTag))
        {
            string? name = field.Field(FieldName)?.Target.Text;
            string? zone = field.Field(FieldType)?.Target.Field(TimestampZone)?.Target.Text;
            if (name is not null && zone is [_, ..] && Find(zone) is { } known)
            {
                zones[name] = known;
            }
        }

        return zones;
    }

    /// <summary>A zone is a name, or an offset such as +01:00.</summary>
    private static TimeZoneInfo? Find(string zone) =>
        zone[0] is '+' or '-' && TimeSpan.TryParse(zone.TrimStart('+'), CultureInfo.InvariantCulture, out var offset)
            ? TimeZoneInfo.CreateCustomTimeZone(zone, offset, zone, zone)
            : TimeZones.Find(zone);

    /// <summary>A place in a FlatBuffers message.</summary>
    private readonly record struct Node(byte[] Bytes, int At)
    {
        public byte Byte => Bytes[At];

        /// <summary>What the offset that is stored here points to.</summary>
        public Node Target => this with { At = At + Number };

        public string Text => Encoding.UTF8.GetString(Bytes, At + 4, Number);

        /// <summary>The tables of the vector that starts here.</summary>
        public IEnumerable<Node> Items
        {
            get
            {
                for (int item = 1; item <= Number; item++)
                {
                    yield return (this with { At = At + (4 * item) }).Target;
                }
            }
        }

        private int Number => BinaryPrimitives.ReadInt32LittleEndian(Bytes.AsSpan(At));

        /// <summary>
        /// A field of the table that starts here, which points back to a list of their places. Null if absent.
        /// </summary>
        public Node? Field(int number)
        {
            var places = Bytes.AsSpan(At - Number);
            int entry = 4 + (2 * number);
            bool isListed = entry < BinaryPrimitives.ReadUInt16LittleEndian(places);
            int place = isListed ? BinaryPrimitives.ReadUInt16LittleEndian(places[entry..]) : 0;
            return place == 0 ? null : this with { At = At + place };
        }
    }
}
