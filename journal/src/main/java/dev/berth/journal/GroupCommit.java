package dev.berth.journal;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.berth.BerthException;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.runtime.Strand;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Commits changes in groups. Confined to a strand.
 *
 * <p>Members that one operation changed are tied into one group, and a group commits atomically. So
 * a rename across directories is done in memory at once, and all the renames of one interval share
 * a single two-phase commit. Groups that share no member commit side by side.
 *
 * <p>A group is open to more changes until someone waits for it or the interval has passed, and
 * then for as long as a member's previous commit is under way. If several waited for that one, it
 * gives them a moment to come back: else they would form two parties that each wait for two
 * commits. A commit that fails stays in place and is tried again, so an outage of the store loses
 * nothing.
 */
public final class GroupCommit {
  /** Groups that share a decision share its fate, and wait for each other. */
  private static final int MAX_SHARING_MEMBERS = 512;

  private static final long MAX_GATHERING_NANOS = Duration.ofMillis(25).toNanos();

  private final class Group {
    final List<Member> members = new ArrayList<>();
    final List<CompletableFuture<Void>> waiters = new ArrayList<>();
    long sinceNanos = strand.scheduler().nanoTime();
  }

  private final Journals journals;
  private final Strand strand;
  private final Duration interval;
  private final Consumer<FencedException> onFenced;
  private final Map<Member, Group> open = new LinkedHashMap<>();
  private final Set<Group> due = new LinkedHashSet<>();
  private final Map<Member, Flight> inFlight = new LinkedHashMap<>();
  private final Map<Member, Gathering> gatherings = new HashMap<>();
  private Scheduler.@Nullable Timer timer;
  private @Nullable BerthException stopped;

  /** A member's next commit is held back until so many wait for it, or the timer has run. */
  private record Gathering(int waiters, Scheduler.Timer timer) {}

  /** A commit that has been cut and is not durable yet. */
  private final class Flight {
    final List<Member> members;
    final List<Member.Share> shares;
    final Once<Void> attempt = new Once<>(this::run);
    final Once<Void> journaled;
    final long sinceNanos;
    final long cutNanos = strand.scheduler().nanoTime();
    final int waiters;

    Flight(Group group) {
      this.members = group.members;
      this.sinceNanos = group.sinceNanos;
      this.waiters = group.waiters.size();
      this.shares = members.stream().map(Member::cut).toList();
      Map<Journal, Batch> batches = new LinkedHashMap<>();
      shares.forEach(share -> share.addTo(batches));
      this.journaled = journals.commit(batches);
    }

    private CompletableFuture<Void> run() {
      CompletableFuture<Void> ended = new CompletableFuture<>();
      strand.listen(
          Futures.all(shares.stream().map(Member.Share::prepare).toList())
              .thenCompose(unused -> journaled.get()),
          unused -> {
            members.forEach(inFlight::remove);
            gatherAfter(this);
            shares.forEach(Member.Share::committed);
            ended.complete(null);
            startDue();
          },
          failure -> {
            failed(this, failure);
            ended.completeExceptionally(failure);
          });
      return ended;
    }
  }

  public GroupCommit(
      Journals journals, Strand strand, Duration interval, Consumer<FencedException> onFenced) {
    this.journals = journals;
    this.strand = strand;
    this.interval = interval;
    this.onFenced = onFenced;
  }

  /** Notes that these members have changes that must commit together. */
  public void changed(Collection<? extends Member> members) {
    Group group = null;
    for (Member member : members) {
      Group own = open.get(member);
      if (own == null) {
        own = group == null ? new Group() : group;
        own.members.add(member);
        open.put(member, own);
      }
      group = group == null || group == own ? own : merge(group, own);
    }
    armTimer();
  }

  private Group merge(Group one, Group other) {
    if (one.members.size() < other.members.size()) {
      return merge(other, one);
    }
    other.members.forEach(member -> open.put(member, one));
    one.members.addAll(other.members);
    one.waiters.addAll(other.waiters);
    one.sinceNanos += Math.min(0, other.sinceNanos - one.sinceNanos);
    if (due.remove(other)) {
      due.add(one);
    }
    return one;
  }

  /** Returns whether all of a member's changes are durable. */
  public boolean isClean(Member member) {
    return !open.containsKey(member) && !inFlight.containsKey(member);
  }

  /** Returns how many members have changes, counting twice one that also has a commit under way. */
  public int uncommittedMembers() {
    return open.size() + inFlight.size();
  }

  /** Returns the age of the oldest change that is not yet durable, or zero. */
  public long lagNanos() {
    long now = strand.scheduler().nanoTime();
    return LongStream.concat(
            open.values().stream().mapToLong(group -> now - group.sinceNanos),
            inFlight.values().stream().mapToLong(flight -> now - flight.sinceNanos))
        .max()
        .orElse(0);
  }

  /** Makes all of a member's changes durable. */
  public CompletableFuture<Void> commit(Member member) {
    Group group = open.get(member);
    if (group == null || stopped != null) {
      return finishCommit(member);
    }
    CompletableFuture<Void> waiter = new CompletableFuture<>();
    group.waiters.add(waiter);
    if (due.add(group) || gatherings.containsKey(member)) {
      startIfFree(group);
    }
    return waiter;
  }

  /** Waits only for the member's commit that is under way, if one is. */
  public CompletableFuture<Void> finishCommit(Member member) {
    if (stopped != null) {
      return failedFuture(stopped);
    }
    Flight flight = inFlight.get(member);
    return flight == null ? Futures.done() : flight.attempt.get();
  }

  /** Makes every change so far durable. */
  public CompletableFuture<Void> commitAll() {
    if (stopped != null) {
      return failedFuture(stopped);
    }
    startTakeovers();
    List<CompletableFuture<Void>> commits = new ArrayList<>();
    new LinkedHashSet<>(inFlight.values()).forEach(flight -> commits.add(flight.attempt.get()));
    new LinkedHashSet<>(open.values()).forEach(group -> commits.add(commit(group.members.get(0))));
    return Futures.all(commits);
  }

  /** Starts the groups that each need a decision as a few large ones, so that they share those. */
  private void startTakeovers() {
    Group shared = null;
    for (Group group : new LinkedHashSet<>(open.values())) {
      if (group.members.stream().anyMatch(Member::takesJournalOver) && blockers(group).isEmpty()) {
        shared = shared == null ? group : merge(shared, group);
        if (shared.members.size() >= MAX_SHARING_MEMBERS) {
          startNow(shared);
          shared = null;
        }
      }
    }
    if (shared != null) {
      startNow(shared);
    }
  }

  /** Gives up all that is not committed, and fails whoever waits for it, now or later. */
  public void stop(BerthException reason) {
    stopped = reason;
    if (timer != null) {
      timer.cancel();
    }
    List.copyOf(due).forEach(group -> release(group, reason));
  }

  private void startDue() {
    for (Group group : List.copyOf(due)) {
      if (due.contains(group)) {
        startIfFree(group);
      }
    }
  }

  /** Holds the next commit of a busy directory back, for at most half as long as the last took. */
  private void gatherAfter(Flight ended) {
    Member member = ended.members.get(0);
    Group next = open.get(member);
    int expected = ended.waiters + (next == null ? 0 : next.waiters.size());
    if (expected > 1) {
      long tookNanos = strand.scheduler().nanoTime() - ended.cutNanos;
      Scheduler.Timer end =
          strand.schedule(
              Duration.ofNanos(Math.min(tookNanos / 2, MAX_GATHERING_NANOS)),
              () -> {
                gatherings.remove(member);
                startDue();
              });
      gatherings.put(member, new Gathering(expected, end));
    }
  }

  private boolean isGathering(Group group) {
    Gathering gathering = gatherings.get(group.members.get(0));
    return gathering != null && group.waiters.size() < gathering.waiters();
  }

  private void startIfFree(Group group) {
    if (isGathering(group)) {
      return;
    }
    Set<Flight> blockers = blockers(group);
    if (!blockers.isEmpty()) {
      blockers.forEach(blocker -> blocker.attempt.start());
      return;
    }
    startNow(group);
  }

  private void startNow(Group group) {
    due.remove(group);
    Flight flight = new Flight(group);
    for (Member member : group.members) {
      open.remove(member);
      inFlight.put(member, flight);
      Optional.ofNullable(gatherings.remove(member)).ifPresent(over -> over.timer().cancel());
    }
    CompletableFuture<Void> attempt = flight.attempt.get();
    group.waiters.forEach(waiter -> Futures.pipe(attempt, waiter));
  }

  private Set<Flight> blockers(Group group) {
    Set<Flight> blockers = new LinkedHashSet<>();
    group.members.stream().map(inFlight::get).filter(Objects::nonNull).forEach(blockers::add);
    return blockers;
  }

  private void failed(Flight flight, Throwable failure) {
    if (failure instanceof FencedException fenced) {
      onFenced.accept(fenced);
    }
    List.copyOf(due).stream()
        .filter(group -> blockers(group).contains(flight))
        .forEach(group -> release(group, failure));
    armTimer();
  }

  /** Tells a group's waiters that it cannot commit now. Its changes stay. */
  private void release(Group group, Throwable failure) {
    due.remove(group);
    List<CompletableFuture<Void>> waiters = List.copyOf(group.waiters);
    group.waiters.clear();
    waiters.forEach(waiter -> waiter.completeExceptionally(failure));
  }

  private void armTimer() {
    if (timer == null && stopped == null) {
      timer =
          strand.schedule(
              interval,
              () -> {
                timer = null;
                var unused = commitAll();
              });
    }
  }
}
