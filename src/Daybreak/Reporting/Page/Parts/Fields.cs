using System.Buffers;
using System.Collections;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Parts;

/// <summary>
/// A JSON object for the page's scripts. Values are cells, bytes, other objects, or sequences of those.
/// </summary>
internal sealed class Fields : Dictionary<string, object?>
{
    /// <summary>
    /// The writer escapes <c>&lt;</c> and <c>&amp;</c>, so the result can stand inside a script element.
    /// </summary>
    public string ToJson()
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            Write(json, this);
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    private static void Write(Utf8JsonWriter json, object? value)
    {
        switch (value)
        {
            case double number when double.IsFinite(number):
                // More digits than a chart can show would only add to the file.
                json.WriteRawValue(number.ToString("G5", CultureInfo.InvariantCulture), skipInputValidation: true);
                break;
            case Coordinate place:
                json.WriteNumberValue(place.Value);
                break;
            case null or double:
                json.WriteNullValue();
                break;
            case int or long:
                json.WriteRawValue(ResultRow.Format(value), skipInputValidation: true);
                break;
            case bool flag:
                json.WriteBooleanValue(flag);
                break;
            case byte[] bytes:
                json.WriteBase64StringValue(bytes);
                break;
            case Fields fields:
                json.WriteStartObject();
                foreach (var (name, field) in fields.Where(pair => pair.Value is not null))
                {
                    json.WritePropertyName(name);
                    Write(json, field);
                }

                json.WriteEndObject();
                break;
            case IEnumerable items and not string:
                json.WriteStartArray();
                foreach (object? item in items)
                {
                    Write(json, item);
                }

                json.WriteEndArray();
                break;
            default:
                json.WriteStringValue(ResultRow.Format(value));
                break;
        }
    }
}

/// <summary>A number that keeps all its digits, since a map can be zoomed.</summary>
internal readonly record struct Coordinate(double Value);
