package dev.berth.prt.runtime;

import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A question whose answer must be no older than the asking. Those who ask while it is being put
 * share the next time that it is. Thread-safe.
 */
public final class Fresh<T> {
  private final Supplier<CompletableFuture<T>> question;
  private final Turns turns = new Turns();
  private @Nullable CompletableFuture<T> next;

  public Fresh(Supplier<CompletableFuture<T>> question) {
    this.question = question;
  }

  public CompletableFuture<T> get() {
    CompletableFuture<T> answer = new CompletableFuture<>();
    synchronized (this) {
      if (next != null) {
        return next;
      }
      next = answer;
    }
    Futures.pipe(turns.take(this::put), answer);
    return answer;
  }

  private CompletableFuture<T> put() {
    synchronized (this) {
      next = null;
    }
    return question.get();
  }
}
