package dev.berth.metatable;

import dev.berth.BerthException;
import dev.berth.prt.format.DirectoryId;
import java.util.concurrent.CompletableFuture;

/** How metatables get and give up the right to serve directories. Called on the strand. */
public interface Leadership {
  /** Completes when this node leads the directory, and fails if it cannot. */
  CompletableFuture<Void> acquire(DirectoryId directory);

  /** Learns that this node has made a directory, and so leads it. */
  void born(DirectoryId directory);

  /** Learns that all of a directory's changes are committed and its rows put away. */
  void release(DirectoryId directory);

  /** Learns that another process has written to one of this node's journals. */
  void fenced(BerthException cause);
}
