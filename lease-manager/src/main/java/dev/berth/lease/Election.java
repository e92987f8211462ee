package dev.berth.lease;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.ObjectStore;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;

/**
 * Picks a volume's manager through a numbered log in the store.
 *
 * <p>The holder keeps reading the log's next number. A candidate that finds the volume held writes
 * a challenge there. A live holder answers in the number after; if that is still free a lease
 * period later, the candidate takes it and the volume.
 */
public final class Election {
  private final ObjectStore store;
  private final NumberedLog log;
  private final Scheduler scheduler;
  private final Candidate self;

  public Election(ObjectStore store, Scheduler scheduler, Candidate self) {
    this.store = store;
    this.log = new NumberedLog(store, Keys.MANAGERS, Kind.MANAGER);
    this.scheduler = scheduler;
    this.self = self;
  }

  /** Takes the volume, or fails with EBUSY if a live process has it. */
  public CompletableFuture<Tenure> win() {
    return log.newest().thenCompose(newest -> newest == 0 ? claim(1, 1, 1) : follow(newest, false));
  }

  /** Acts on a record. If it is {@code fresh}, it was written since this election began. */
  private CompletableFuture<Tenure> follow(long number, boolean fresh) {
    return log.read(number)
        .thenCompose(
            found -> found.isEmpty() ? win() : act(number, Notice.read(found.get()), fresh));
  }

  private CompletableFuture<Tenure> act(long number, Notice notice, boolean fresh) {
    return switch (notice.type()) {
      case RELEASE -> claim(number + 1, number + 1, notice.since());
      case CHALLENGE ->
          notice.holder().equals(self)
              ? claim(number + 1, notice.since(), number + 1)
              : awaitAnswer(number + 1, notice, scheduler.nanoTime());
      case CLAIM -> fresh ? failedFuture(busy(notice.holder())) : challenge(number + 1, notice);
    };
  }

  private CompletableFuture<Tenure> challenge(long number, Notice claim) {
    return log.append(number, claim.as(Notice.Type.CHALLENGE, self.node()).encode())
        .thenCompose(
            won ->
                won ? awaitAnswer(number + 1, claim, scheduler.nanoTime()) : follow(number, true));
  }

  private CompletableFuture<Tenure> awaitAnswer(long number, Notice notice, long sinceNanos) {
    Duration period = notice.holder().period();
    // The margin is for clocks that run at slightly different rates.
    if (scheduler.nanoTime() - sinceNanos > period.plus(period.dividedBy(20)).toNanos()) {
      return claim(number, number + 1, number);
    }
    return scheduler
        .sleep(period.dividedBy(10))
        .thenCompose(unused -> log.read(number))
        .thenCompose(
            found ->
                found.isEmpty()
                    ? awaitAnswer(number, notice, sinceNanos)
                    : act(number, Notice.read(found.get()), true));
  }

  /**
   * Claims a number, then trims the records from {@code trimFrom} on. Only a tenure that ended
   * cleanly is trimmed. A holder that merely stalled must still find the challenge that deposed it,
   * and the claim that took the place of its answer.
   */
  private CompletableFuture<Tenure> claim(long number, long since, long trimFrom) {
    Notice claim = new Notice(Notice.Type.CLAIM, self, since, self.node());
    return log.append(number, claim.encode())
        .thenCompose(won -> won ? confirm(number, claim, trimFrom) : follow(number, true));
  }

  /**
   * A candidate that stalled could win a trimmed number, so a claim must prove to be the newest.
   */
  private CompletableFuture<Tenure> confirm(long number, Notice claim, long trimFrom) {
    long startNanos = scheduler.nanoTime();
    return log.newest()
        .thenCompose(
            newest ->
                newest != number
                    ? follow(newest, true)
                    : log.delete(LongStream.range(trimFrom, number).boxed().toList())
                        .handle(
                            (trimmed, failure) ->
                                new Tenure(log, scheduler, claim, number + 1).start(startNanos)));
  }

  private BerthException busy(Candidate holder) {
    return new BerthException(
        Errno.EBUSY,
        store.location()
            + " is in use by "
            + Bytes.utf8(holder.description())
            + "; stop that or wait for it to end");
  }
}
