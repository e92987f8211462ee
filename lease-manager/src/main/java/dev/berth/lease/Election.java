package dev.berth.lease;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.Bytes;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.ObjectStore;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;

/**
 * Finds a volume's manager through a numbered log in the store, and takes its place if there is
 * none.
 *
 * <p>The holder keeps reading the log's next number. A node that cannot reach it writes a challenge
 * there. A live holder answers in the number after; if that is still free a lease period later, the
 * challenger takes it and the volume.
 */
public final class Election {
  /** How an election ends. */
  public sealed interface Outcome {}

  /** This node is the manager. */
  public record Won(Tenure tenure) implements Outcome {}

  /** Another node is. If it is the one that was suspected, it has proved to be alive. */
  public record Held(Peer manager) implements Outcome {}

  /**
   * What a claim takes over.
   *
   * @param needless the records that the claim makes needless
   * @param inheritance empty if the manager before did not end cleanly
   */
  private record Estate(long since, List<Long> needless, Optional<Bytes> inheritance) {}

  private final NumberedLog log;
  private final Scheduler scheduler;
  private final Peer self;
  private final Duration period;

  public Election(ObjectStore store, Scheduler scheduler, Peer self, Duration period) {
    this.log = new NumberedLog(store, Keys.MANAGERS, Kind.MANAGER);
    this.scheduler = scheduler;
    this.self = self;
    this.period = period;
  }

  /**
   * Finds the manager. This node must hold no tenure.
   *
   * @param suspect a manager that could not be reached, which is challenged if it is still there
   */
  public CompletableFuture<Outcome> find(Optional<Peer> suspect) {
    return log.newest()
        .thenCompose(
            newest ->
                newest == 0
                    ? claim(1, new Estate(1, List.of(), Optional.of(Bytes.EMPTY)))
                    : follow(newest, suspect));
  }

  private CompletableFuture<Outcome> follow(long number, Optional<Peer> suspect) {
    return log.read(number)
        .thenCompose(
            found ->
                found.isEmpty() ? find(suspect) : act(number, Notice.read(found.get()), suspect));
  }

  private CompletableFuture<Outcome> act(long number, Notice notice, Optional<Peer> suspect) {
    long next = number + 1;
    if (notice.type() == Notice.Type.RELEASE) {
      return claim(
          next,
          new Estate(
              next,
              LongStream.range(notice.since(), next).boxed().toList(),
              Optional.of(notice.bequest())));
    }
    // A claim of this node's own that it never got to act on has nobody behind it either.
    boolean doubted = notice.holder().equals(self) || suspect.equals(Optional.of(notice.holder()));
    if (!doubted) {
      return completedFuture(new Held(notice.holder()));
    }
    if (notice.type() == Notice.Type.CHALLENGE) {
      return awaitAnswer(next, notice.period(), scheduler.nanoTime());
    }
    return log.append(next, notice.challenge(self.node()).encode())
        .thenCompose(
            won ->
                won
                    ? awaitAnswer(next + 1, notice.period(), scheduler.nanoTime())
                    : follow(next, suspect));
  }

  private CompletableFuture<Outcome> awaitAnswer(long number, Duration allowed, long sinceNanos) {
    // The margin is for clocks that run at slightly different rates.
    long leftNanos =
        sinceNanos + allowed.plus(allowed.dividedBy(20)).toNanos() - scheduler.nanoTime();
    if (leftNanos <= 0) {
      return claim(number, new Estate(number + 1, List.of(), Optional.empty()));
    }
    return scheduler
        .sleep(Duration.ofNanos(Math.min(leftNanos, allowed.toNanos() / 10)))
        // Not a read of that number, which may have been written and trimmed meanwhile.
        .thenCompose(unused -> log.newest())
        .thenCompose(
            newest ->
                newest < number
                    ? awaitAnswer(number, allowed, sinceNanos)
                    : follow(newest, Optional.empty()));
  }

  private CompletableFuture<Outcome> claim(long number, Estate estate) {
    Notice claim =
        new Notice(Notice.Type.CLAIM, self, period, estate.since(), self.node(), Bytes.EMPTY);
    return log.append(number, claim.encode())
        .thenCompose(
            won -> won ? confirm(number, claim, estate) : follow(number, Optional.empty()));
  }

  /**
   * A candidate that stalled could win a trimmed number, so a claim must prove to be the newest.
   * Only a tenure that ended cleanly is trimmed. A holder that merely stalled must still find the
   * challenge that deposed it, and the claim that took the place of its answer.
   */
  private CompletableFuture<Outcome> confirm(long number, Notice claim, Estate estate) {
    long startNanos = scheduler.nanoTime();
    return log.newest()
        .thenCompose(
            newest ->
                newest != number
                    ? log.read(newest)
                        .thenCompose(
                            found ->
                                found.map(Notice::read).filter(this::challengesSelf).isPresent()
                                    ? claim(newest + 1, estate)
                                    : follow(newest, Optional.empty()))
                    : Futures.ended(log.delete(estate.needless()))
                        .thenApply(
                            trimmed ->
                                new Won(
                                    new Tenure(log, scheduler, claim, estate.inheritance())
                                        .start(number + 1, startNanos))));
  }

  private boolean challengesSelf(Notice notice) {
    return notice.type() == Notice.Type.CHALLENGE && notice.holder().equals(self);
  }
}
