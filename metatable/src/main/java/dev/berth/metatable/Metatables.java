package dev.berth.metatable;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.BerthException;
import dev.berth.journal.GroupCommit;
import dev.berth.journal.Member;
import dev.berth.journal.Replays;
import dev.berth.prt.data.Holds;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Pending;
import dev.berth.prt.runtime.Strand;
import java.time.Duration;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The directories that a node has open, within a memory budget. Confined to the strand. */
public final class Metatables {
  /**
   * What was given up.
   *
   * @param births the tables of new directories, which may or may not have been attached
   */
  public record Loss(boolean anyChanges, Set<ObjectId> births) {}

  /**
   * What is open.
   *
   * @param lagNanos the age of the oldest change that is not yet durable
   */
  public record Load(int directories, long heapBytes, long lagNanos) {}

  /** Each is a lease, and the manager must hold those of hundreds of nodes. */
  private static final int MAX_OPEN = 4096;

  private final Services services;
  private final Leadership leadership;
  private final GroupCommit commits;
  private final long budgetBytes;
  private final Map<DirectoryId, Metatable> open = new LinkedHashMap<>(16, 0.75f, true);
  private final Map<DirectoryId, CompletableFuture<Void>> closing = new HashMap<>();
  private final Set<Holds.Hold> holds = new LinkedHashSet<>();
  private final Memory memory = new Memory();
  private @Nullable Nursery nursery;
  private CompletableFuture<Void> draining = Futures.done();

  private long lastStamp;

  public Metatables(
      Services services, Leadership leadership, Duration commitInterval, long budgetBytes) {
    this.services = services;
    this.leadership = leadership;
    this.commits =
        new GroupCommit(services.journals(), services.strand(), commitInterval, leadership::fenced);
    this.budgetBytes = budgetBytes;
  }

  public Load load() {
    return new Load(open.size(), memory.heapBytes(), commits.lagNanos());
  }

  /** Returns whether transactions can use the directory now. */
  public boolean isOpen(DirectoryId directory) {
    return open.containsKey(directory) && !closing.containsKey(directory);
  }

  /** Completes when the directory is not being closed. It never fails. */
  public CompletableFuture<Void> settled(DirectoryId directory) {
    return Futures.ended(closing.getOrDefault(directory, Futures.done()));
  }

  /**
   * Replays a directory whose lease has just been granted.
   *
   * @param version see {@link Replays#toLead}
   * @param fenceFirst whether to append an empty segment before taking any change. If a stalled
   *     predecessor's commit then lands after all, this node has nothing to lose by it.
   */
  public CompletableFuture<Void> open(DirectoryId directory, long version, boolean fenceFirst) {
    CompletableFuture<Void> opened = new CompletableFuture<>();
    services
        .strand()
        .listen(
            services
                .source()
                .replay(directory, version)
                .thenCompose(
                    replay ->
                        StoredRows.of(services.tables(), services.catalog(), replay)
                            .thenApply(
                                rows ->
                                    Metatable.replayed(this, replay.journal(), rows, fenceFirst))),
            table -> {
              add(table);
              // Those who wait for it are next on the strand. Nothing may close it before they have
              // run.
              table.pins.add(Long.MIN_VALUE);
              services.strand().execute(() -> opened.complete(null));
              Futures.whenEnded(
                  opened, () -> services.strand().execute(() -> table.pins.remove(Long.MIN_VALUE)));
            },
            opened::completeExceptionally);
    return opened;
  }

  /**
   * Commits a directory, puts it away and gives its lease back.
   *
   * @param seniority waiting transactions that have used it finish first if they are older
   */
  public CompletableFuture<Void> close(DirectoryId directory, long seniority) {
    Metatable table = open.get(directory);
    if (table == null) {
      return Futures.done();
    }
    // By the time that the wait is over, another may have come.
    return table.pins.anyBefore(seniority)
        ? table
            .pins
            .noneBefore(seniority, services.strand())
            .thenCompose(unused -> close(directory, seniority))
        : seal(table);
  }

  private CompletableFuture<Void> seal(Metatable table) {
    DirectoryId directory = table.directory();
    if (closing.containsKey(directory)) {
      return closing.get(directory);
    }
    CompletableFuture<Void> closed = new CompletableFuture<>();
    closing.put(directory, closed);
    Strand strand = services.strand();
    CompletableFuture<Void> emptied =
        Futures.repeat(
            () ->
                isAtRest(table)
                    ? completedFuture(false)
                    : strand
                        .resume(Futures.all(List.of(table.tablesWritten(), commits.commit(table))))
                        .thenApply(unused -> true));
    strand.listen(
        emptied,
        unused -> {
          closing.remove(directory);
          open.remove(directory);
          Futures.pipe(strand.resume(forget(table)), closed);
        },
        failure -> {
          closing.remove(directory);
          closed.completeExceptionally(failure);
        });
    return closed;
  }

  /**
   * Runs a transaction as one atomic step. If it needs what is not in memory, it is abandoned and
   * run again when that has arrived, so it must have no other effects.
   *
   * <p>A transaction that fails changes nothing. One that returns is visible at once, and commits
   * within the interval.
   *
   * @param seniority when its request began, which decides who gets a directory that several want
   */
  public <T> CompletableFuture<T> run(long seniority, Function<Transaction, T> body) {
    CompletableFuture<T> result = new CompletableFuture<>();
    attempt(body, new Transaction(this, seniority), result);
    return result;
  }

  private <T> void attempt(
      Function<Transaction, T> body, Transaction transaction, CompletableFuture<T> result) {
    try {
      transaction.restart();
      T value = body.apply(transaction);
      transaction.apply();
      end(transaction);
      result.complete(value);
    } catch (Pending pending) {
      services
          .strand()
          .listen(
              pending.arrival(),
              arrived -> attempt(body, transaction, result),
              failure -> {
                if (transaction.mayRetryAfter(failure)) {
                  attempt(body, transaction, result);
                } else {
                  end(transaction);
                  result.completeExceptionally(failure);
                }
              });
    } catch (RuntimeException e) {
      end(transaction);
      result.completeExceptionally(e);
    }
  }

  private void end(Transaction transaction) {
    transaction.unpin();
    evict();
  }

  /** Makes a transaction durable, given a stamp from its {@link Transaction#uncommitted}. */
  public CompletableFuture<Void> commit(DirectoryId directory, long stamp) {
    Metatable table = open.get(directory);
    return table == null ? Futures.done() : table.commit(stamp, commits);
  }

  public CompletableFuture<Void> commitAll() {
    return commits.commitAll();
  }

  /**
   * Commits all for a cut. Directories that are made after it are born in a table of a later id.
   */
  public CompletableFuture<Void> commitForCut() {
    nursery = null;
    return commitAll();
  }

  /** Commits all, and finishes checkpoints, or a short-lived process would never make one. */
  public CompletableFuture<Void> quiesce() {
    Strand strand = services.strand();
    return commitAll()
        .thenComposeAsync(
            unused -> Futures.all(open.values().stream().map(Metatable::tablesWritten).toList()),
            strand)
        .thenComposeAsync(unused -> commitAll(), strand)
        .thenCompose(unused -> services.journals().trimmed());
  }

  /** Gives up all that is not committed, for good. */
  public Loss stop(BerthException reason) {
    Set<ObjectId> births =
        open.values().stream()
            .filter(Metatable::isUnborn)
            .map(table -> table.directory().birthTable())
            .collect(Collectors.toSet());
    Loss loss = new Loss(memory.uncommittedBytes() > 0, births);
    open.clear();
    commits.stop(reason);
    holds.forEach(Holds.Hold::close);
    return loss;
  }

  Services services() {
    return services;
  }

  Leadership leadership() {
    return leadership;
  }

  /** Returns a directory's rows, or throws {@link Pending} while it is fetched. */
  Metatable get(DirectoryId directory, long seniority) {
    Metatable table = open.get(directory);
    if (table == null || closing.containsKey(directory)) {
      throw new Pending(leadership.obtain(directory, seniority));
    }
    return table;
  }

  Nursery nursery() {
    if (nursery == null || nursery.isClosed()) {
      nursery = new Nursery(services, leadership);
    }
    return nursery;
  }

  void add(Metatable table) {
    open.put(table.directory(), table);
    table.resized();
  }

  /** Holds a change back, by throwing {@link Pending}, while too much is not yet in the store. */
  void requireRoom(Metatable table) {
    long percentFull =
        Math.max(
            200 * memory.uncommittedBytes() / budgetBytes,
            100L * commits.uncommittedMembers() / MAX_OPEN);
    if (percentFull > 50 && draining.isDone()) {
      // Not at once: a cut in the middle of a transaction would close the nursery under it.
      draining = services.strand().submit(this::commitAll);
    }
    if (percentFull > 100) {
      throw new Pending(draining);
    }
    table.requireWritable();
  }

  /**
   * Keeps the collector from what a checkpoint writes, until the result is run or all has stopped.
   */
  Runnable hold() {
    Holds.Hold hold = services.data().holds().take();
    holds.add(hold);
    return () -> {
      holds.remove(hold);
      hold.close();
    };
  }

  CompletableFuture<Void> commit(Metatable table) {
    return services.strand().resume(commits.commit(table));
  }

  long nextStamp() {
    return ++lastStamp;
  }

  void changed(List<Member> members) {
    commits.changed(members);
  }

  Memory memory() {
    return memory;
  }

  /** Moves rows to tables before it closes directories, which would have to be replayed. */
  private void evict() {
    if (memory.heapBytes() <= budgetBytes && open.size() <= MAX_OPEN) {
      return;
    }
    if (memory.heapBytes() > budgetBytes) {
      for (Iterator<Metatable> tables = open.values().iterator();
          tables.hasNext() && memory.heapBytes() > budgetBytes * 3 / 4; ) {
        tables.next().shed();
      }
    }
    long targetBytes = memory.heapBytes() > budgetBytes ? budgetBytes * 9 / 10 : budgetBytes;
    Iterator<Metatable> leastUsed = open.values().iterator();
    while ((memory.heapBytes() > targetBytes || open.size() > MAX_OPEN) && leastUsed.hasNext()) {
      Metatable table = leastUsed.next();
      DirectoryId directory = table.directory();
      if (table.pins.isEmpty()
          && isAtRest(table)
          && !closing.containsKey(directory)
          && leadership.mayEvict(directory)) {
        leastUsed.remove();
        var unused = forget(table);
      }
    }
  }

  private boolean isAtRest(Metatable table) {
    return commits.isClean(table) && table.tablesWritten().isDone();
  }

  private CompletableFuture<Void> forget(Metatable table) {
    table.memory.set(0, 0);
    return leadership.release(table.directory(), table.isJournaled());
  }
}
