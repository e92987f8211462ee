package dev.berth.metatable;

import dev.berth.BerthException;
import dev.berth.journal.GroupCommit;
import dev.berth.journal.Member;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Pending;
import dev.berth.prt.runtime.Strand;
import java.time.Duration;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The directories that a node has open, within a memory budget. Confined to the strand. */
public final class Metatables {
  private final Services services;
  private final Leadership leadership;
  private final GroupCommit commits;
  private final long budgetBytes;
  private final Map<DirectoryId, Metatable> open = new LinkedHashMap<>(16, 0.75f, true);
  private final Map<DirectoryId, CompletableFuture<Void>> opening = new HashMap<>();
  private @Nullable Nursery nursery;
  private CompletableFuture<Void> draining = Futures.done();
  private long heapBytes;
  private long uncommittedBytes;
  private long lastStamp;

  public Metatables(
      Services services, Leadership leadership, Duration commitInterval, long budgetBytes) {
    this.services = services;
    this.leadership = leadership;
    this.commits =
        new GroupCommit(services.journals(), services.strand(), commitInterval, leadership::fenced);
    this.budgetBytes = budgetBytes;
  }

  /**
   * Runs a transaction as one atomic step. If it needs what is not in memory, it is abandoned and
   * run again when that has arrived, so it must have no other effects.
   *
   * <p>A transaction that throws changes nothing. One that returns is visible at once, and commits
   * within the interval.
   */
  public <T> CompletableFuture<T> run(Function<Transaction, T> body) {
    CompletableFuture<T> result = new CompletableFuture<>();
    attempt(body, new Transaction(this), result);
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
                end(transaction);
                result.completeExceptionally(failure);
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

  /** Gives up all that is not committed. */
  public void stop(BerthException reason) {
    commits.stop(reason);
  }

  Services services() {
    return services;
  }

  /** Returns a directory's rows, or throws {@link Pending} while it is leased and replayed. */
  Metatable get(DirectoryId directory) {
    Metatable table = open.get(directory);
    if (table != null) {
      return table;
    }
    throw new Pending(opening.computeIfAbsent(directory, this::load));
  }

  private CompletableFuture<Void> load(DirectoryId directory) {
    CompletableFuture<Void> loaded = new CompletableFuture<>();
    services
        .strand()
        .listen(
            leadership
                .acquire(directory)
                .thenCompose(unused -> services.journals().open(directory))
                .thenApply(replay -> Metatable.replayed(this, replay)),
            table -> {
              opening.remove(directory);
              add(table);
              // Those who wait for it run next. Nothing may evict it before they have.
              table.pins++;
              loaded.complete(null);
              services.strand().execute(() -> table.pins--);
            },
            failure -> {
              opening.remove(directory);
              leadership.release(directory);
              loaded.completeExceptionally(failure);
            });
    return loaded;
  }

  Nursery nursery() {
    if (nursery == null || nursery.isClosed()) {
      nursery = new Nursery(services);
    }
    return nursery;
  }

  void adopt(Metatable newborn) {
    add(newborn);
    leadership.born(newborn.directory());
  }

  private void add(Metatable table) {
    open.put(table.directory(), table);
    heapBytes += table.heapBytes();
  }

  /** Holds a change back, by throwing {@link Pending}, while too much is not yet in the store. */
  void requireRoom(Metatable table) {
    if (uncommittedBytes > budgetBytes / 4 && draining.isDone()) {
      // Not at once: a cut in the middle of a transaction would close the nursery under it.
      draining = services.strand().submit(this::commitAll);
    }
    if (uncommittedBytes > budgetBytes / 2) {
      throw new Pending(draining);
    }
    if (table.isBehind()) {
      throw new Pending(table.tablesWritten());
    }
  }

  long nextStamp() {
    return ++lastStamp;
  }

  void changed(List<Member> members) {
    commits.changed(members);
  }

  /** Runs a change to a table, and accounts for the memory that it takes or frees. */
  void resizing(Metatable table, Runnable change) {
    heapBytes -= table.heapBytes();
    uncommittedBytes -= table.uncommittedBytes();
    change.run();
    heapBytes += table.heapBytes();
    uncommittedBytes += table.uncommittedBytes();
  }

  void checkpointed(Metatable table, Runnable change) {
    resizing(table, change);
    commits.changed(List.of(table));
    var unused = commits.commit(table);
  }

  private void evict() {
    Iterator<Metatable> leastUsed = open.values().iterator();
    while (heapBytes > budgetBytes && leastUsed.hasNext()) {
      Metatable table = leastUsed.next();
      if (table.pins == 0 && commits.isClean(table) && table.tablesWritten().isDone()) {
        leastUsed.remove();
        heapBytes -= table.heapBytes();
        services.journals().outdate(table.directory());
        leadership.release(table.directory());
      }
    }
  }
}
