package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.protocol.Answer;
import dev.berth.client.protocol.Call;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Transport;
import dev.berth.lease.LeaseManager;
import dev.berth.metatable.Metatables;
import dev.berth.metatable.Services;
import dev.berth.metatable.Transaction;
import dev.berth.prt.runtime.Pending;
import dev.berth.prt.runtime.Strand;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Serves the directories that this node leads. Thread-safe; it never blocks. */
public final class Leader implements Transport {
  private final Strand strand;
  private final Leases leases;
  private final Metatables metatables;
  private final Instant volumeCreated;
  private @Nullable BerthException stopped;

  /**
   * How a leader runs.
   *
   * @param node this process, as the lease manager knows it
   * @param budgetBytes the memory for rows
   */
  public record Settings(
      long node, Instant volumeCreated, Duration commitInterval, long budgetBytes) {}

  public Leader(Services services, LeaseManager manager, Settings settings) {
    this.strand = services.strand();
    this.leases = new Leases(manager, settings.node(), strand, this::halt);
    this.metatables =
        new Metatables(services, leases, settings.commitInterval(), settings.budgetBytes());
    this.volumeCreated = settings.volumeCreated();
  }

  @Override
  public CompletableFuture<Answer> send(Call call) {
    return strand.submit(
        () ->
            call.request() instanceof Request.Commit commit
                ? acknowledge(() -> metatables.commit(commit.directory(), commit.stamp()))
                    .thenApply(unused -> new Answer(new Reply.Done(), List.of()))
                : metatables.run(transaction -> perform(transaction, call)));
  }

  /** Makes every change so far durable. */
  public CompletableFuture<Void> commitAll() {
    return strand.submit(() -> acknowledge(metatables::commitAll));
  }

  /** Commits all, and then refuses every request, whether or not that worked. */
  public CompletableFuture<Void> close() {
    return strand
        .resume(strand.submit(() -> acknowledge(metatables::quiesce)))
        .whenComplete(
            (unused, failure) -> halt(new BerthException(Errno.EBADF, "the volume is closed")));
  }

  private Answer perform(Transaction transaction, Call call) {
    requireRunning();
    Pending.need(leases.valid());
    Reply reply;
    try {
      reply =
          Operations.perform(
              new Tree(transaction, call.caller(), strand.scheduler().now(), volumeCreated),
              call.request());
    } catch (BerthException e) {
      transaction.discard();
      reply = new Reply.Refused(e.errno(), e.getMessage());
    }
    List<Request.Commit> uncommitted = new ArrayList<>();
    transaction
        .uncommitted()
        .forEach((directory, stamp) -> uncommitted.add(new Request.Commit(directory, stamp)));
    return new Answer(reply, uncommitted);
  }

  /** If the lease lapsed during a commit, a successor may be serving a state without it. */
  private CompletableFuture<Void> acknowledge(Supplier<CompletableFuture<Void>> commit) {
    requireRunning();
    return strand.resume(commit.get()).thenCompose(unused -> leases.valid());
  }

  private void requireRunning() {
    if (stopped != null) {
      throw stopped;
    }
  }

  private void halt(BerthException reason) {
    if (stopped == null) {
      stopped = reason;
      metatables.stop(reason);
    }
  }
}
