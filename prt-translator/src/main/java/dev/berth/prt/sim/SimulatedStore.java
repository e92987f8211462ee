package dev.berth.prt.sim;

import dev.berth.prt.store.MemoryStore;
import dev.berth.prt.store.ObjectStore;
import dev.berth.prt.store.TransientStoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/** One process's connection to a shared store in memory. A rule decides each request's fate. */
public final class SimulatedStore implements ObjectStore {
  /** A request, as in {@code PUT d/123}. The verbs are PUT, GET, LIST and DELETE. */
  public record Request(String verb, String key) {
    public boolean is(String otherVerb, String prefix) {
      return verb.equals(otherVerb) && key.startsWith(prefix);
    }
  }

  /**
   * What becomes of a request.
   *
   * @param effectAfter how long it takes to reach the store, if it ever does
   * @param answered whether the reply comes back. If not, the caller soon gets an error.
   */
  public record Fate(Optional<Duration> effectAfter, boolean answered) {
    public static final Fate NORMAL = slow(Duration.ZERO);
    public static final Fate FAILS = new Fate(Optional.empty(), false);
    public static final Fate REPLY_LOST = late(Duration.ZERO);

    public static Fate slow(Duration delay) {
      return new Fate(Optional.of(delay), true);
    }

    /** The caller gets an error, and the request takes effect after all. */
    public static Fate late(Duration delay) {
      return new Fate(Optional.of(delay), false);
    }
  }

  private static final Duration ERROR_DELAY = Duration.ofMillis(2);

  private final MemoryStore shared;
  private final SimulatedProcess process;
  private Function<Request, Fate> rule = request -> Fate.NORMAL;

  /** Connects to a store that runs its requests at once. */
  public SimulatedStore(MemoryStore shared, SimulatedProcess process) {
    this.shared = shared;
    this.process = process;
  }

  public void setRule(Function<Request, Fate> rule) {
    this.rule = rule;
  }

  /** Makes all requests from now on normal, and returns a list that records them. */
  public List<Request> record() {
    List<Request> requests = new ArrayList<>();
    setRule(
        request -> {
          requests.add(request);
          return Fate.NORMAL;
        });
    return requests;
  }

  @Override
  public CompletableFuture<Void> put(String key, List<byte[]> parts) {
    return send("PUT", key, () -> shared.put(key, parts));
  }

  @Override
  public CompletableFuture<Boolean> putIfAbsent(String key, byte[] content) {
    return send("PUT", key, () -> shared.putIfAbsent(key, content));
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key) {
    return send("GET", key, () -> shared.get(key));
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key, long offset, int length) {
    return send("GET", key, () -> shared.get(key, offset, length));
  }

  @Override
  public CompletableFuture<List<Listed>> list(String prefix, String after, int limit) {
    return send("LIST", prefix, () -> shared.list(prefix, after, limit));
  }

  @Override
  public CompletableFuture<Void> delete(List<String> keys) {
    return send("DELETE", keys.get(0), () -> shared.delete(keys));
  }

  @Override
  public String location() {
    return "the simulated store";
  }

  @Override
  public void close() {}

  private <T> CompletableFuture<T> send(
      String verb, String key, Supplier<CompletableFuture<T>> effect) {
    Fate fate = rule.apply(new Request(verb, key));
    CompletableFuture<T> reply = new CompletableFuture<>();
    Runnable arrive =
        () -> {
          T value = effect.get().join();
          if (fate.answered()) {
            process.execute(() -> reply.complete(value));
          }
        };
    fate.effectAfter()
        .ifPresent(delay -> process.world().schedule(delay, () -> process.world().execute(arrive)));
    if (!fate.answered()) {
      process.schedule(
          ERROR_DELAY,
          () ->
              reply.completeExceptionally(
                  new TransientStoreException("no reply to " + verb + " " + key, null)));
    }
    return reply;
  }
}
