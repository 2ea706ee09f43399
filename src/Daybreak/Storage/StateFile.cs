using System.Buffers.Binary;
using System.Numerics;
using System.Text;
using System.Text.Json;
using Daybreak.Storage.FirstRelease;
using Microsoft.Data.Sqlite;

namespace Daybreak.Storage;

/// <summary>
/// The SQLite file of one analysis, as docs/state.md describes it. Each day is added by one transaction.
/// </summary>
internal sealed class StateFile : IDisposable
{
    public const int FormatVersion = 1;

    /// <summary>"DYBK", which tells this file from any other SQLite database.</summary>
    private const int ApplicationId = 0x4459424B;

    private const int SqliteCorrupt = 11;
    private const int SqliteNotADatabase = 26;
    private const int SqliteError = 1;

    private const string Schema = """
        CREATE TABLE settings (record TEXT NOT NULL, checksum INTEGER NOT NULL) STRICT;
        CREATE TABLE days (day INTEGER PRIMARY KEY, record TEXT NOT NULL, checksum INTEGER NOT NULL) STRICT;
        CREATE TABLE checkpoints (
            day INTEGER NOT NULL, part INTEGER NOT NULL, parts INTEGER NOT NULL,
            checksum INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (day, part)
        ) STRICT;
        """;

    private readonly SqliteConnection connection;
    private readonly string path;
    private readonly List<SavedDay> days = [];

    private StateFile(string path, SqliteOpenMode mode)
    {
        this.path = path;
        connection = new SqliteConnection(
            new SqliteConnectionStringBuilder
            {
                DataSource = path,
                Mode = mode,
                Pooling = false,
            }.ToString()
        );
    }

    public RunSettings Settings { get; private set; } = null!;

    /// <summary>Every finished day, in order and without gaps.</summary>
    public IReadOnlyList<SavedDay> Days => days;

    /// <summary>Starts a new file, or with no path a state that lives in memory.</summary>
    public static StateFile Create(string? path, RunSettings settings) =>
        Start(new StateFile(path ?? ":memory:", SqliteOpenMode.ReadWriteCreate), writing: true, state =>
        {
            state.Settings = settings;
            using var transaction = state.connection.BeginTransaction();
            state.Execute(
                FormattableString.Invariant(
                    $"PRAGMA application_id = {ApplicationId}; PRAGMA user_version = {FormatVersion}; {Schema}"
                )
            );
            string record = JsonSerializer.Serialize(settings, StateJson.Default.RunSettings);
            state.Execute("INSERT INTO settings VALUES ($0, $1)", record, Checksum(record));
            transaction.Commit();
        });

    /// <summary>
    /// Opens and checks a file. Nothing is written to it, except that SQLite undoes a transaction that a crash cut
    /// short.
    /// </summary>
    public static StateFile Open(string path) =>
        Start(new StateFile(path, SqliteOpenMode.ReadWrite), writing: false, state => state.Load());

    /// <summary>
    /// The latest checkpoint that is not after <paramref name="day"/>, which must not be before the first day.
    /// </summary>
    public Checkpoint CheckpointBy(int day) => Guard(writing: false, () =>
        {
            var parts = Query(
                "SELECT day, parts, checksum, data FROM checkpoints "
                    + "WHERE day = (SELECT max(day) FROM checkpoints WHERE day <= $0) ORDER BY part",
                row => (Day: row.GetInt32(0), Count: row.GetInt32(1), Checksum: row.GetInt64(2), Data: (byte[])row[3]),
                day
            );
            bool isWhole = parts.TrueForAll(part => part.Count == parts.Count && part.Checksum == Checksum(part.Data));
            if (parts.Count == 0 || !isWhole)
            {
                throw Damaged("its particles do not match their checksum");
            }

            return new Checkpoint(parts[0].Day, [.. parts.Select(part => part.Data)]);
        });

    /// <summary>
    /// Adds a day in place of any from that day on, and thins the older checkpoints. All of that happens, or none.
    /// </summary>
    public void Save(SavedDay day, Checkpoint checkpoint) => Guard(writing: true, () =>
        {
            using var transaction = connection.BeginTransaction();
            Execute("DELETE FROM days WHERE day >= $0; DELETE FROM checkpoints WHERE day >= $0", day.Day);
            var saved = Query("SELECT DISTINCT day FROM checkpoints", row => row.GetInt32(0));
            foreach (int old in saved.Where(old => !Checkpoint.IsKept(old, days[0].Day, day.Day)))
            {
                Execute("DELETE FROM checkpoints WHERE day = $0", old);
            }

            string record = JsonSerializer.Serialize(day, StateJson.Default.SavedDay);
            Execute("INSERT INTO days VALUES ($0, $1, $2)", day.Day, record, Checksum(record));
            for (int part = 0; part < checkpoint.Parts.Count; part++)
            {
                Execute(
                    "INSERT INTO checkpoints VALUES ($0, $1, $2, $3, $4)",
                    day.Day,
                    part,
                    checkpoint.Parts.Count,
                    Checksum(checkpoint.Parts[part]),
                    checkpoint.Parts[part]
                );
            }

            transaction.Commit();
            days.RemoveAll(replaced => replaced.Day >= day.Day);
            days.Add(day);
            return true;
        });

    /// <summary>
    /// Writes a copy through SQLite, since opening the file any other way would drop SQLite's own locks on it.
    /// </summary>
    public void CopyTo(string copy) => Guard(writing: true, () => Execute("VACUUM INTO $0", copy));

    public void Dispose() => connection.Dispose();

    private static StateFile Start(StateFile state, bool writing, Action<StateFile> prepare)
    {
        try
        {
            return state.Guard(writing, () =>
            {
                state.connection.Open();
                prepare(state);
                return state;
            });
        }
        catch
        {
            state.Dispose();
            throw;
        }
    }

    private static long Checksum(string text) => Checksum(Encoding.UTF8.GetBytes(text));

    /// <summary>CRC-32C.</summary>
    private static long Checksum(ReadOnlySpan<byte> data)
    {
        uint crc = uint.MaxValue;
        while (data.Length >= sizeof(ulong))
        {
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(data));
            data = data[sizeof(ulong)..];
        }

        foreach (byte last in data)
        {
            crc = BitOperations.Crc32C(crc, last);
        }

        return ~crc;
    }

    private void Load()
    {
        // One reading transaction, so that an update in another process cannot come between the queries.
        using var transaction = connection.BeginTransaction(deferred: true);
        if (Query("PRAGMA application_id", row => row.GetInt32(0))[0] != ApplicationId)
        {
            throw Damaged("it is not a Daybreak state");
        }

        int version = Query("PRAGMA user_version", row => row.GetInt32(0))[0];
        if (version > FormatVersion)
        {
            throw new DaybreakException(
                Fault.Input,
                $"{path} is from a newer version of Daybreak: its format is {version}, and this version reads up to "
                    + $"{FormatVersion}. It was left untouched. Upgrade Daybreak, or use another folder with "
                    + $"{Mention.Folder.Name()}."
            );
        }

        if (version < 1 || Query("PRAGMA quick_check(1)", row => row.GetString(0))[0] != "ok")
        {
            throw Damaged("SQLite finds it inconsistent");
        }

        var settings = Query("SELECT record, checksum FROM settings", CheckedRecord);
        if (settings.Count != 1)
        {
            throw Damaged("its settings are missing");
        }

        Settings = JsonSerializer.Deserialize(settings[0], StateJson.Default.RunSettings)!;
        foreach (string record in Query("SELECT record, checksum FROM days ORDER BY day", CheckedRecord))
        {
            var day = JsonSerializer.Deserialize(record, StateJson.Default.SavedDay)!;
            days.Add(day.IsFromFirstRelease ? ReleaseRecords.WithKeys(day, Settings.Kind) : day);
        }

        if (days.Count == 0 || days[^1].Day - days[0].Day != days.Count - 1)
        {
            throw Damaged("some of its days are missing");
        }
    }

    /// <summary>The JSON of a row that holds a record and its checksum.</summary>
    private string CheckedRecord(SqliteDataReader row)
    {
        string record = row.GetString(0);
        if (Checksum(record) != row.GetInt64(1))
        {
            throw Damaged("a record does not match its checksum");
        }

        return record;
    }

    private T Guard<T>(bool writing, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (SqliteException error)
        {
            // In a read, SQLite's general error means that a table or column is missing.
            int code = error.SqliteErrorCode;
            if (code is SqliteCorrupt or SqliteNotADatabase || (code == SqliteError && !writing))
            {
                throw Damaged(error.Message.TrimEnd('.'), error);
            }

            throw new DaybreakException(
                Fault.Input,
                $"{path} could not be {(writing ? "written" : "read")}. {error.Message} Every finished day is safe. "
                    + $"Check the disk's free space and the folder's permissions, then {Mention.Retry.Name()}.",
                error
            );
        }
        catch (JsonException error)
        {
            throw Damaged("a record cannot be read", error);
        }
    }

    private DaybreakException Damaged(string how, Exception? cause = null) =>
        new(
            Fault.Input,
            $"{path} is damaged: {how}. It was left untouched. "
                + "Put a backup in its place, or move it away to start the analysis again from the data.",
            cause
        );

    private int Execute(string sql, params object[] values)
    {
        using var command = Command(sql, values);
        return command.ExecuteNonQuery();
    }

    private List<T> Query<T>(string sql, Func<SqliteDataReader, T> read, params object[] values)
    {
        using var command = Command(sql, values);
        using var reader = command.ExecuteReader();
        List<T> rows = [];
        while (reader.Read())
        {
            rows.Add(read(reader));
        }

        return rows;
    }

    private SqliteCommand Command(string sql, object[] values)
    {
        var command = connection.CreateCommand();
        command.CommandText = sql;
        for (int i = 0; i < values.Length; i++)
        {
            command.Parameters.AddWithValue($"${i}", values[i]);
        }

        return command;
    }
}
