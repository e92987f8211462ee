package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.cluster.Router;
import dev.berth.client.protocol.Message;
import dev.berth.client.protocol.Response;
import dev.berth.journal.Journals;
import dev.berth.lease.Peer;
import dev.berth.prt.format.CutLog;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.NumberedLog;
import dev.berth.prt.format.Roll;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.store.Listing;
import dev.berth.prt.store.ObjectStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;

/**
 * Takes a consistent cut across all journals. It waits, and is used once.
 *
 * <p>It opens the cut in the log, has every node commit and hold its changes back, and closes the
 * cut. Every segment from then on bears the cut's number. A writer that has been missing for a
 * lease period is revoked instead; see {@link Journals#commit} for why that stops it.
 */
final class Cutter {
  private final Host host;
  private final Node live;
  private final Scheduler scheduler;
  private final CutLog log;
  private final Duration period;
  private final Map<Long, Long> missedAtNanos = new HashMap<>();

  Cutter(Host host, Node live) {
    this.host = host;
    this.live = live;
    this.scheduler = host.scheduler;
    this.log = host.incarnation.cuts();
    this.period = host.timing.leasePeriod();
  }

  /** Returns the cut's number, and what the nodes answered. The caller must close the anchor. */
  record Taken(CutLog.Mark mark, List<Response.Frozen> answers, Witness.Anchor anchor) {}

  Taken take(boolean wantsHolds) {
    long deadlineNanos = scheduler.nanoTime() + host.timing.patience().toNanos();
    for (int attempts = 8; ; attempts++) {
      try {
        return attempt(wantsHolds);
      } catch (BerthException e) {
        if (!Router.PASSING.contains(e.errno()) || scheduler.nanoTime() - deadlineNanos > 0) {
          throw e.about("cannot get all nodes to agree on a moment");
        }
      }
      scheduler.await(scheduler.sleep(host.timing.backOff(attempts, scheduler.random())));
    }
  }

  List<Response.Present> rollCall() {
    return askAll(members(), new Message.RollCall(), period);
  }

  private Taken attempt(boolean wantsHolds) {
    host.becomeWriter();
    CutLog.Mark before = scheduler.await(log.closed());
    NavigableSet<Long> suspects = writers(before.roll());
    rollCall().forEach(present -> suspects.remove(present.writer()));
    Set<Long> condemned = condemn(withoutEnded(suspects));
    CutLog.Mark open = before.next(before.roll());
    append(open);
    Witness.Anchor anchor = host.witness.anchorCut(open.number() + 1);
    List<Peer> nodes = List.of();
    try {
      // Whoever claims a number after this listing finds the cut open, and waits.
      NavigableSet<Long> writers = writers(open.roll());
      nodes = members();
      askAll(nodes, new Message.Prepare(open), period.dividedBy(2));
      List<Response.Frozen> answers = askAll(nodes, new Message.Freeze(open, wantsHolds), period);
      CutLog.Mark closed = open.next(nextRoll(open.roll(), writers, answers, condemned));
      append(closed);
      thaw(nodes, closed);
      return new Taken(closed, answers, anchor);
    } catch (BerthException e) {
      anchor.close();
      scheduler.await(log.append(open.next(open.roll())));
      thaw(nodes, log.known());
      throw e;
    }
  }

  private void append(CutLog.Mark mark) {
    if (!scheduler.await(log.append(mark))) {
      throw new BerthException(Errno.EBUSY, "other nodes keep opening or closing cuts first");
    }
  }

  private void thaw(List<Peer> nodes, CutLog.Mark closed) {
    Message.Thaw thaw = new Message.Thaw(closed);
    scheduler.await(
        Futures.all(
            nodes.stream()
                .map(node -> Futures.ended(live.peers.ask(node, thaw, period.dividedBy(3))))
                .toList()));
  }

  /** A new manager knows no sessions, so a writer that is missed gets a period to come back. */
  private Set<Long> condemn(Set<Long> missing) {
    long nowNanos = scheduler.nanoTime();
    missedAtNanos.keySet().retainAll(missing);
    missing.forEach(writer -> missedAtNanos.putIfAbsent(writer, nowNanos));
    if (missedAtNanos.values().stream().anyMatch(at -> nowNanos - at < period.toNanos())) {
      throw comingAndGoing();
    }
    return missing;
  }

  private Roll nextRoll(
      Roll old, NavigableSet<Long> writers, List<Response.Frozen> answers, Set<Long> condemned) {
    NavigableSet<Long> present = new TreeSet<>();
    answers.stream()
        .map(Response.Frozen::writer)
        .filter(it -> !old.isOver(it))
        .forEach(present::add);
    writers.addAll(present);
    long horizon = Math.max(old.horizon(), writers.isEmpty() ? 0 : writers.last());
    writers.removeAll(present);
    if (!condemned.containsAll(withoutEnded(writers))) {
      throw comingAndGoing();
    }
    writers.addAll(old.revoked());
    return new Roll(horizon, List.copyOf(present), List.copyOf(writers));
  }

  private static BerthException comingAndGoing() {
    return new BerthException(Errno.EBUSY, "writers keep going missing");
  }

  /** Returns the writers that were live at the last cut, or have claimed a number since. */
  private NavigableSet<Long> writers(Roll roll) {
    NavigableSet<Long> writers = numbers(Keys.INCARNATIONS, roll.horizon() + 1);
    writers.addAll(roll.live());
    return writers;
  }

  private NavigableSet<Long> withoutEnded(NavigableSet<Long> writers) {
    if (!writers.isEmpty()) {
      writers.removeAll(numbers(Keys.ENDINGS, writers.first()));
    }
    return writers;
  }

  private NavigableSet<Long> numbers(String prefix, long least) {
    NavigableSet<Long> numbers = new TreeSet<>();
    for (ObjectStore.Listed object : new Listing(host.store, scheduler, prefix)) {
      long number = NumberedLog.numberOf(object.key());
      if (number < least) {
        break;
      }
      numbers.add(number);
    }
    return numbers;
  }

  private List<Peer> members() {
    Set<Peer> nodes = new LinkedHashSet<>(List.of(live.peers.self()));
    scheduler.await(live.manager.members()).forEach(member -> nodes.add(member.peer()));
    return List.copyOf(nodes);
  }

  /** Fails if a node does not respond, unless it has left meanwhile. */
  private <R extends Response> List<R> askAll(List<Peer> nodes, Message<R> message, Duration time) {
    List<CompletableFuture<R>> asked =
        nodes.stream()
            .map(
                node ->
                    scheduler.limit(
                        live.peers.ask(node, message, time), time, () -> "it is too slow"))
            .toList();
    scheduler.await(Futures.all(asked.stream().map(Futures::ended).toList()));
    List<Peer> remaining = asked.stream().allMatch(Futures::succeeded) ? nodes : members();
    List<R> responses = new ArrayList<>();
    for (int i = 0; i < nodes.size(); i++) {
      try {
        responses.add(Futures.join(asked.get(i)));
      } catch (BerthException e) {
        if (remaining.contains(nodes.get(i))) {
          throw e.about(nodes.get(i));
        }
      }
    }
    return responses;
  }
}
