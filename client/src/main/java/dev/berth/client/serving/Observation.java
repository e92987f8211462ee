package dev.berth.client.serving;

import dev.berth.client.FileId;
import dev.berth.client.OpenFile;
import dev.berth.client.Stat;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * A view for one request of a client that caches, such as a kernel. It remembers what the view has
 * seen and changed, so take a new one for each request. Thread-safe.
 */
public interface Observation {
  /** What one change did to a file or directory. No other change came between the two. */
  record Transition(Stat before, Stat after) {}

  ServedFileSystem fileSystem();

  /**
   * Returns what the view's changes did to a file or directory. It is empty if they did nothing, if
   * someone else's change came between two of them, or if a retry has lost the answer.
   */
  Optional<Transition> transition(FileId file);

  /**
   * Asks to cache all that the view has seen, missing names included but not what came through an
   * {@link OpenFile}, and returns for how long. It is zero unless this node leads all the
   * directories concerned and has had them to itself lately.
   *
   * <p>Until the time is over, no other node can change any of it before {@code forget} has been
   * called and its result has completed. Changes made through this {@link ServedVolume} are not
   * reported.
   *
   * @param forget is called at most once, on any thread and perhaps before this returns. It must
   *     not block.
   */
  Duration keep(Supplier<CompletableFuture<?>> forget);
}
