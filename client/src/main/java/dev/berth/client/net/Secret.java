package dev.berth.client.net;

import dev.berth.Bytes;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The volume's secret, fetched at first need and again only if that failed. For the event loop. */
final class Secret {
  private final Supplier<CompletableFuture<Bytes>> source;
  private final EventLoop loop;
  private @Nullable CompletableFuture<Bytes> fetched;

  Secret(Supplier<CompletableFuture<Bytes>> source, EventLoop loop) {
    this.source = source;
    this.loop = loop;
  }

  void fetch(Consumer<Bytes> next, Consumer<Throwable> failed) {
    if (fetched == null || fetched.isCompletedExceptionally()) {
      fetched = source.get();
    }
    var unused =
        fetched
            .thenAcceptAsync(next, loop)
            .whenCompleteAsync(
                (done, e) -> {
                  if (e != null) {
                    failed.accept(
                        e instanceof CompletionException && e.getCause() != null
                            ? e.getCause()
                            : e);
                  }
                },
                loop);
  }
}
