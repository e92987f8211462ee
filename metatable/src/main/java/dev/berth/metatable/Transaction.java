package dev.berth.metatable;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.journal.Member;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Failures;
import dev.berth.prt.runtime.Pending;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Reads and changes the rows of any directories, as one step. Any method may throw {@link Pending}.
 * See {@link Metatables#run}.
 */
public final class Transaction {
  /** A scan gives up after this many deleted rows, so that no step is long. */
  private static final int MAX_SKIPPED = 4096;

  private static final int MAX_STALE_TABLES = 8;

  /**
   * Some rows in order.
   *
   * @param next where to go on, if there may be more
   */
  public record Page(List<Row> rows, Optional<Bytes> next) {}

  private final Metatables owner;
  private final long seniority;
  private final TableReader reader;
  private final Set<Metatable> pinned = new LinkedHashSet<>();

  private int staleTablesLeft = MAX_STALE_TABLES;
  private boolean compactionBegun;

  // What follows belongs to one run.
  private final Map<DirectoryId, Metatable> born = new LinkedHashMap<>();
  private final Map<Metatable, MemoryTable> writes = new LinkedHashMap<>();
  private final Map<Metatable, Long> uncommitted = new LinkedHashMap<>();
  private final Map<Metatable, Metatable> forks = new LinkedHashMap<>(0);
  private long stamp;
  private long packTicket;

  Transaction(Metatables owner, long seniority) {
    this.seniority = seniority;
    this.owner = owner;
    this.reader = new TableReader(owner.services().tables());
  }

  public Optional<Bytes> get(DirectoryId directory, Bytes key) {
    return get(directory, key, false);
  }

  /** Like {@link #get}, for the one row that nearly every transaction reads. It stays in memory. */
  public Optional<Bytes> getKept(DirectoryId directory, Bytes key) {
    return get(directory, key, true);
  }

  private Optional<Bytes> get(DirectoryId directory, Bytes key, boolean keep) {
    Metatable table = table(directory);
    MemoryTable own = writes.get(table);
    Bytes value = own == null ? null : own.get(key);
    if (value == null) {
      Metatable.Found found = table.get(key, keep, reader);
      value = found.value();
      saw(table, found.stamp());
    }
    return value.isEmpty() ? Optional.empty() : Optional.of(value);
  }

  /** Lists rows whose keys start with a prefix, from a key on. It does not see its own writes. */
  public Page scan(DirectoryId directory, Bytes prefix, Bytes from, int limit) {
    Metatable table = table(directory);
    saw(table, table.uncommittedStamp());
    Cursor cursor = table.cursor(from, reader);
    List<Row> rows = new ArrayList<>();
    int skipped = 0;
    for (Row row = cursor.peek();
        row != null && row.key().startsWith(prefix);
        row = cursor.peek()) {
      if (rows.size() == limit || skipped == MAX_SKIPPED) {
        return new Page(rows, Optional.of(row.key()));
      }
      if (row.isDeletion()) {
        skipped++;
      } else {
        rows.add(row);
      }
      cursor.advance();
    }
    return new Page(rows, Optional.empty());
  }

  public void put(DirectoryId directory, Bytes key, Bytes value) {
    if (value.isEmpty()) {
      throw new IllegalArgumentException("a row needs a value");
    }
    write(directory, key, value);
  }

  public void delete(DirectoryId directory, Bytes key) {
    write(directory, key, Bytes.EMPTY);
  }

  /** Makes a directory with no rows. It is born with the commit of this transaction. */
  public DirectoryId newDirectory() {
    Nursery nursery = incarnated().nursery();
    DirectoryId directory = nursery.nextDirectory();
    born.put(
        directory,
        Metatable.newborn(owner, owner.services().journals().create(directory), nursery));
    return directory;
  }

  public long newInodeNumber() {
    return incarnated().services().incarnation().nextInodeNumber();
  }

  /** Says that the new rows name blocks of this node's packs, which must then be stored first. */
  public void dependOnPacks() {
    packTicket = owner.services().packs().ticket();
  }

  /** Waits until the newest segment of a directory's journal is this node's. */
  public void seal(DirectoryId directory) {
    incarnated();
    table(directory).requireSealed();
  }

  /** Waits until a directory's rows have been rewritten as one run, and its journal says so. */
  public void compact(DirectoryId directory) {
    Metatable table = table(directory);
    incarnated();
    if (!compactionBegun) {
      table.beginCompaction();
      compactionBegun = true;
    }
    table.requireCheckpointed();
  }

  /**
   * Drops all of a directory's stored rows without reading them. It must come last, after a write.
   */
  public void clear(DirectoryId directory) {
    table(directory).reset(List.of());
  }

  /**
   * Makes one partition a copy of another. They share tables, so only the rows in memory are
   * written. The copy can then be written to but not read, and so must the original be, which ties
   * their commits together.
   */
  public void fork(DirectoryId from, DirectoryId to) {
    Metatable original = table(from);
    Metatable copy = table(to);
    copy.requireQuiet();
    original.forEachAboveRuns((key, value) -> write(to, key, value));
    forks.put(copy, original);
  }

  /**
   * Swaps a directory's runs, and returns true, if they are these. It is used like {@link #clear}.
   */
  public boolean rebase(DirectoryId directory, List<Run> from, List<Run> to) {
    return table(directory).rebase(from, to);
  }

  /** Forgets the changes so far, but not what was read. */
  public void discard() {
    forks.clear();
    born.clear();
    writes.clear();
  }

  /**
   * Returns what must be committed for all that this has read and written to be durable: stamps for
   * {@link Metatables#commit}.
   */
  public Map<DirectoryId, Long> uncommitted() {
    if (uncommitted.isEmpty() && writes.isEmpty()) {
      return Map.of();
    }
    Map<DirectoryId, Long> stamps = new LinkedHashMap<>();
    uncommitted.forEach((table, seen) -> stamps.put(table.directory(), seen));
    writes.keySet().forEach(table -> stamps.put(table.directory(), stamp));
    return stamps;
  }

  /** Returns the directories whose rows it has read or written. */
  public List<DirectoryId> directories() {
    List<DirectoryId> all = new ArrayList<>(born.keySet());
    pinned.forEach(table -> all.add(table.directory()));
    return all;
  }

  /**
   * A table may have been collected because a checkpoint replaced it meanwhile, and then another
   * run does without it. If it is still needed, that run is the one to learn of the failure.
   */
  boolean mayRetryAfter(Throwable failure) {
    return Failures.is(failure, Errno.ESTALE) && staleTablesLeft-- > 0;
  }

  void restart() {
    discard();
    uncommitted.clear();
    stamp = owner.nextStamp();
    packTicket = 0;
  }

  /** What it read of other changes commits with it or before, so no effect outlives its cause. */
  void apply() {
    if (writes.isEmpty()) {
      return;
    }
    forks.forEach((copy, original) -> copy.reset(original.runs()));
    List<Member> members = new ArrayList<>(writes.keySet());
    members.addAll(uncommitted.keySet());
    if (!born.isEmpty()) {
      members.add(owner.nursery());
      born.values().forEach(owner::add);
    }
    writes.forEach((table, rows) -> table.apply(rows, stamp, packTicket));
    owner.changed(members);
  }

  void unpin() {
    pinned.forEach(table -> table.pins.remove(seniority));
    pinned.clear();
  }

  private void write(DirectoryId directory, Bytes key, Bytes value) {
    Metatable table = table(directory);
    MemoryTable own = writes.get(table);
    if (own == null) {
      incarnated().requireRoom(table);
      own = new MemoryTable();
      writes.put(table, own);
    }
    own.put(key, value);
  }

  private Metatables incarnated() {
    Pending.need(owner.services().incarnation().claim());
    return owner;
  }

  private Metatable table(DirectoryId directory) {
    Metatable table = born.get(directory);
    if (table == null) {
      table = owner.get(directory, seniority);
      if (pinned.add(table)) {
        table.pins.add(seniority);
      }
    }
    return table;
  }

  private void saw(Metatable table, long seen) {
    if (seen != 0) {
      uncommitted.merge(table, seen, Math::max);
    }
  }
}
