package dev.berth.blackbox.cluster;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import software.amazon.awssdk.core.exception.SdkException;

/**
 * One client that writes new files under a prefix, through S3 and the file API in turn, and may
 * rename each to another prefix. It repeats nothing, so a failed request's outcome stays unknown.
 */
final class Writer {
  static final String BUCKET = "load";

  private static final Duration PAUSE = Duration.ofMillis(40);

  /** When a request was sent, and when it was acknowledged. */
  private record Ack(long sentNanos, long answeredNanos) {}

  private final Ledger ledger;
  private final Supplier<Node> node;
  private final String name;
  private final List<String> prefixes;
  private final List<Ack> acks = new ArrayList<>();
  private final Thread thread = new Thread(this::work);
  private volatile boolean stopped;
  private volatile String lastFailure = "none";

  /**
   * Starts writing.
   *
   * @param node returns the node to use for the next request
   * @param prefixes where each file is written, and then renamed to, in turn
   */
  Writer(Ledger ledger, Supplier<Node> node, String name, List<String> prefixes) {
    this.ledger = ledger;
    this.node = node;
    this.name = name;
    this.prefixes = prefixes;
    thread.setDaemon(true);
    thread.start();
  }

  /** Returns when a write that was sent after a moment was first acknowledged. */
  synchronized Optional<Long> firstAckSentAfter(long nanos) {
    return acks.stream()
        .filter(ack -> ack.sentNanos() - nanos > 0)
        .map(Ack::answeredNanos)
        .findFirst();
  }

  /** Returns the longest time without an acknowledgement between two moments. */
  synchronized Duration longestGap(long fromNanos, long toNanos) {
    long longest = 0;
    long previous = fromNanos;
    for (Ack ack : acks) {
      if (ack.answeredNanos() - fromNanos > 0 && toNanos - ack.answeredNanos() > 0) {
        longest = Math.max(longest, ack.answeredNanos() - previous);
        previous = ack.answeredNanos();
      }
    }
    return Duration.ofNanos(Math.max(longest, toNanos - previous));
  }

  synchronized String summary() {
    long slowestNanos =
        acks.stream().mapToLong(ack -> ack.answeredNanos() - ack.sentNanos()).max().orElse(0);
    return "%s: %d files, the slowest in %d ms"
        .formatted(name, acks.size(), slowestNanos / 1_000_000);
  }

  void stop() {
    stopped = true;
  }

  void join() throws InterruptedException {
    thread.join();
  }

  @Override
  public String toString() {
    return name + " (last failure: " + lastFailure + ")";
  }

  private void work() {
    for (int count = 0; !stopped; count++) {
      try {
        long sentNanos = System.nanoTime();
        writeAndRename(name + "-" + count, count % 2 == 0);
        synchronized (this) {
          acks.add(new Ack(sentNanos, System.nanoTime()));
        }
      } catch (IOException | SdkException | IllegalStateException e) {
        // The last is what the client of a node that has just been killed says.
        lastFailure = e.toString();
      } catch (InterruptedException e) {
        return;
      }
      LockSupport.parkNanos(PAUSE.toNanos());
    }
  }

  private void writeAndRename(String file, boolean throughS3)
      throws IOException, InterruptedException {
    String key = prefixes.get(0) + "/" + file;
    ledger.writing(key);
    if (throughS3) {
      node.get().put(BUCKET, key, Ledger.content(key));
    } else {
      node.get().fs("PUT", pathOf(key), Ledger.content(key));
    }
    ledger.acknowledged(key);
    for (String prefix : prefixes.subList(1, prefixes.size())) {
      String next = prefix + "/" + file;
      ledger.renaming(key, next);
      node.get().fs("POST", pathOf(key) + "?op=rename&to=" + pathOf(next), new byte[0]);
      ledger.acknowledged(next);
      key = next;
    }
  }

  static String pathOf(String key) {
    return "/" + BUCKET + "/" + key;
  }
}
