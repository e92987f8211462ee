package dev.berth.client.node;

import static java.util.Objects.requireNonNull;

import dev.berth.Bytes;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.OldVersion;
import dev.berth.client.inode.Standing;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.serving.KeySpace;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Walks each key's current file and then its older versions. */
final class AllVersions implements KeyCursor {
  private static final int FIRST_BATCH = 16;
  private static final int LARGEST_BATCH = 512;

  private final Stats stats;
  private final InodeId root;
  private final KeyCursor current;
  private final Predicate<Bytes> visible;
  private final Deque<OldVersion> batch = new ArrayDeque<>();
  private Optional<Bytes> next = Optional.of(Bytes.EMPTY);
  private int batchSize = FIRST_BATCH;

  /** The last step's key, and its current version if it had one. */
  private Bytes lastKey = Bytes.EMPTY;

  private Optional<Long> lastCurrent = Optional.empty();

  AllVersions(Stats stats, InodeId root, KeyCursor current, Predicate<Bytes> visible) {
    this.visible = visible;
    this.stats = stats;
    this.root = root;
    this.current = current;
  }

  /** Goes on among the older versions of a key, from those below a number. */
  void resume(Bytes key, Optional<Long> currentVersion, long number) {
    lastCurrent = currentVersion;
    current.seek(key.concat(Bytes.of(new byte[1])));
    next = Optional.of(OldVersion.position(key, number - 1));
    lastKey = key;
  }

  @Override
  public @Nullable Step peek() {
    Step live = current.peek();
    OldVersion old = peekOld();
    if (old == null || (live != null && live.key().compareTo(old.key()) <= 0)) {
      return live;
    }
    boolean latest =
        !old.key().equals(lastKey) && old.inode().standing().is(Standing.DELETE_MARKER);
    // The file view may have made a second null version. The older then goes by its number.
    boolean shadowed =
        old.key().equals(lastKey) && lastCurrent.equals(Optional.of(KeySpace.NULL_VERSION));
    long version = old.isNull() && !shadowed ? KeySpace.NULL_VERSION : old.number();
    return new Step(
        old.key(),
        Optional.of(NodeKeySpace.item(old.key(), stats.of(old.inode()), version, latest)));
  }

  @Override
  public void advance() {
    Step step = requireNonNull(peek());
    if (step.equals(current.peek())) {
      lastCurrent = step.item().map(KeySpace.Item::version);
      current.advance();
    } else {
      lastCurrent = step.key().equals(lastKey) ? lastCurrent : Optional.empty();
      batch.removeFirst();
    }
    lastKey = step.key();
  }

  @Override
  public void seek(Bytes bound) {
    current.seek(bound);
    batch.removeIf(old -> old.key().compareTo(bound) < 0);
    if (batch.isEmpty()) {
      next = next.map(position -> Collections.max(List.of(position, OldVersion.prefix(bound))));
      batchSize = FIRST_BATCH;
    }
  }

  /** A file that is replaced during the walk may be met again as an older version. */
  private @Nullable OldVersion peekOld() {
    while (true) {
      OldVersion first = batch.peekFirst();
      if (first != null
          && first.key().equals(lastKey)
          && lastCurrent.equals(Optional.of(first.number()))
          && !first.isNull()) {
        batch.removeFirst();
      } else if (first != null || next.isEmpty()) {
        return first;
      } else {
        Reply.History history =
            stats.session().call(new Request.ListVersions(Place.home(root), next.get(), batchSize));
        history.versions().stream().filter(old -> visible.test(old.key())).forEach(batch::add);
        next = history.next();
        batchSize = Math.min(4 * batchSize, LARGEST_BATCH);
      }
    }
  }
}
