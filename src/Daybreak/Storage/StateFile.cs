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

    /// <summary>How long to wait for another program's lock on the file.</summary>
    private const int PatienceSeconds = 30;

    /// <summary>
    /// A commit ends when its journal is deleted, and only EXTRA syncs the folder after that. On macOS a plain sync
    /// leaves the data in the drive's cache. The second pragma reads the file, so it rolls back any hot journal.
    /// </summary>
    private const string Durability = "PRAGMA fullfsync = ON; PRAGMA synchronous = EXTRA";

    private const string Schema = """
        CREATE TABLE settings (record TEXT NOT NULL, checksum INTEGER NOT NULL) STRICT;
        CREATE TABLE days (day INTEGER PRIMARY KEY, record TEXT NOT NULL, checksum INTEGER NOT NULL) STRICT;
        CREATE TABLE checkpoints (
            day INTEGER NOT NULL, part INTEGER NOT NULL, parts INTEGER NOT NULL,
            checksum INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (day, part)
        ) STRICT;
        """;

    private readonly SqliteConnection connection;

    /// <summary>What messages call the file.</summary>
    private readonly string name;
    private readonly List<SavedDay> days = [];

    private StateFile(string path, SqliteOpenMode mode, string? name = null, int patience = PatienceSeconds)
    {
        this.name = name ?? path;
        connection = new SqliteConnection(
            new SqliteConnectionStringBuilder
            {
                DataSource = path,
                Mode = mode,
                Pooling = false,
                DefaultTimeout = patience,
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
            state.Execute("INSERT INTO settings VALUES ($0, $1)", record, Crc32C.Of(record));
            transaction.Commit();
        });

    /// <summary>
    /// Opens and checks a file. Nothing is written to it, except that SQLite undoes a transaction that a crash cut
    /// short.
    /// </summary>
    /// <param name="path">The file. <see cref="Store"/> first makes sure that any journal beside it is its own.</param>
    /// <param name="name">What messages call it, if it is a copy.</param>
    /// <param name="patience">Seconds to wait for a lock.</param>
    public static StateFile Open(string path, string? name = null, int patience = PatienceSeconds) =>
        Start(new StateFile(path, SqliteOpenMode.ReadWrite, name, patience), writing: false, state => state.Load(path));

    /// <summary>Has SQLite undo any transaction that a crash cut short, even in a file that is damaged.</summary>
    public static void RollBack(string path)
    {
        try
        {
            Start(new StateFile(path, SqliteOpenMode.ReadWrite), writing: false, _ => { }).Dispose();
        }
        catch (DaybreakException error) when (StateFaults.DamageIn(error) is not null)
        {
            // SQLite plays the journal back before it looks at the file.
        }
    }

    /// <summary>Checks the particles of every day too, where opening checks only the records.</summary>
    public IReadOnlyList<StateRow> CheckEveryRow() => Guard(writing: false, () =>
        {
            static int? Whole(SqliteDataReader row, int column) => row.IsDBNull(column) ? null : row.GetInt32(column);

            var rows = Query(
                "SELECT NULL, NULL, checksum FROM settings UNION ALL SELECT day, NULL, checksum FROM days "
                    + "UNION ALL SELECT day, part, checksum FROM checkpoints",
                row => new StateRow(Whole(row, 0), Whole(row, 1), row.GetInt64(2))
            );
            int[] kept = [.. rows.Where(row => row.Part is not null).Select(row => row.Day!.Value).Distinct().Order()];
            if (kept.Length == 0 || kept[0] != days[0].Day || kept[^1] != days[^1].Day)
            {
                throw Damaged("some of its particles are missing");
            }

            Array.ForEach(kept, day => CheckpointBy(day));
            return rows;
        });

    /// <summary>The value of one of SQLite's numeric settings, such as <c>page_size</c>.</summary>
    public long Pragma(string setting) => Query($"PRAGMA {setting}", row => row.GetInt64(0))[0];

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
            bool isWhole = parts.TrueForAll(part => part.Count == parts.Count && part.Checksum == Crc32C.Of(part.Data));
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
            Execute("INSERT INTO days VALUES ($0, $1, $2)", day.Day, record, Crc32C.Of(record));
            for (int part = 0; part < checkpoint.Parts.Count; part++)
            {
                Execute(
                    "INSERT INTO checkpoints VALUES ($0, $1, $2, $3, $4)",
                    day.Day,
                    part,
                    checkpoint.Parts.Count,
                    Crc32C.Of(checkpoint.Parts[part]),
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
                state.Execute(Durability);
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

    private void Load(string path)
    {
        // One reading transaction, so that an update in another process cannot come between the queries.
        using var transaction = connection.BeginTransaction(deferred: true);
        if (Pragma("application_id") != ApplicationId)
        {
            throw Damaged("it is not a Daybreak state");
        }

        long version = Pragma("user_version");
        if (version > FormatVersion)
        {
            throw new DaybreakException(
                Fault.Input,
                $"{name} is from a newer version of Daybreak: its format is {version}, and this version reads up to "
                    + $"{FormatVersion}. It was left untouched. Upgrade Daybreak, or use another folder with "
                    + $"{Mention.Folder.Name()}."
            );
        }

        // SQLite misses a cut inside the last page: it reads zeros for what is lost, or reports an error of the disk.
        long length = Journal.Target(path).Length;
        long pageBytes = Pragma("page_size");
        if (length % pageBytes != 0 && length < pageBytes * Pragma("page_count"))
        {
            throw Damaged("it has been cut short");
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
        if (Crc32C.Of(record) != row.GetInt64(1))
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
            throw StateFaults.Of(error, name, writing);
        }
        catch (JsonException error)
        {
            throw Damaged("a record cannot be read", error);
        }
    }

    private DaybreakException Damaged(string how, Exception? cause = null) => StateFaults.Damaged(name, how, cause);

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
