package dev.berth.client.leader;

import dev.berth.prt.format.DirectoryId;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Changes to one directory that this node has not committed yet. */
public final class Token {
  /** Its two methods are written out for the same reason as those of ObjectId. */
  private record Scope(Reign reign, DirectoryId directory) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Scope it && reign == it.reign && directory.equals(it.directory);
    }

    @Override
    public int hashCode() {
      return directory.hashCode();
    }
  }

  private final Scope scope;
  private final long stamp;

  Token(Reign reign, DirectoryId directory, long stamp) {
    this.scope = new Scope(reign, directory);
    this.stamp = stamp;
  }

  /** Returns a key that is equal for tokens of which the {@link #later} stands for both. */
  public Object scope() {
    return scope;
  }

  public Token later(Token other) {
    return stamp > other.stamp ? this : other;
  }

  /** Makes the changes durable. It may be called on any thread. */
  public CompletableFuture<Void> commit() {
    return scope.reign().commit(scope.directory(), stamp);
  }

  /** Returns whether asking again is pointless, because the changes are safe or have been lost. */
  public boolean isFinal() {
    return scope.reign().hasEnded();
  }
}
