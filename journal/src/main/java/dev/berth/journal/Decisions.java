package dev.berth.journal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.store.ObjectStore;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * The outcomes of commits that span journals. Each is one object, written by put-if-absent: by its
 * writer to commit, or by whoever finds it undecided to abort. So recovery never waits for, or
 * talks to, another node.
 */
public final class Decisions {
  private static final int REMEMBERED = 4096;

  final Copies copies = new Copies();
  private final ObjectStore store;

  // Each is guarded by itself.
  private final Lru<ObjectId, Once<Optional<Boolean>>> seen = new Lru<>(REMEMBERED);
  private final Lru<ObjectId, Once<Boolean>> settled = new Lru<>(REMEMBERED);

  Decisions(ObjectStore store) {
    this.store = store;
  }

  /** Tries to decide for commit, and returns whether that is the outcome. */
  CompletableFuture<Boolean> commit(ObjectId decision, List<Copies.Copy> carried) {
    Encoder record = Kind.DECISION.encoder().flag(true);
    carried.forEach(copy -> copy.write(record));
    return propose(decision, true, record);
  }

  /** Returns whether a commit counts, and aborts it if it is undecided. */
  CompletableFuture<Boolean> settle(ObjectId decision) {
    return once(
        settled,
        decision,
        () ->
            see(decision)
                .thenCompose(
                    found ->
                        found.isPresent()
                            ? completedFuture(found.get())
                            : propose(decision, false, abort())));
  }

  /** Returns whether a commit counts so far, and decides nothing. */
  CompletableFuture<Boolean> peek(ObjectId decision) {
    return see(decision).thenApply(found -> found.orElse(false));
  }

  /** Tells from a listing whether a decision is to commit: all are that lack an abort's size. */
  public static boolean isCommit(Encryption encryption, ObjectStore.Listed decision) {
    return decision.sizeBytes() != abort().toBlock(encryption).storedBytes();
  }

  /** It is a byte longer than a bare commit, and far shorter than one with copies. */
  private static Encoder abort() {
    return Kind.DECISION.encoder().flag(false).u8(0);
  }

  /** Remembers only what has been decided. */
  private CompletableFuture<Optional<Boolean>> see(ObjectId decision) {
    return once(seen, decision, () -> read(decision))
        .thenApply(
            found -> {
              if (found.isEmpty()) {
                synchronized (seen) {
                  seen.remove(decision);
                }
              }
              return found;
            });
  }

  private CompletableFuture<Boolean> propose(ObjectId decision, boolean commit, Encoder record) {
    String key = Keys.decision(decision);
    return store
        .putIfAbsent(key, record.toBlock(store.encryption()).place(key, 0))
        .thenCompose(
            created ->
                created
                    ? completedFuture(commit)
                    : read(decision)
                        .thenApply(found -> found.orElseThrow(() -> Damage.missing(key))));
  }

  private CompletableFuture<Optional<Boolean>> read(ObjectId decision) {
    String key = Keys.decision(decision);
    return store
        .get(key)
        .thenApply(
            found -> found.map(it -> learn(Kind.DECISION.open(store.encryption(), it, key))));
  }

  private boolean learn(Decoder decision) {
    boolean commit = decision.flag();
    while (commit && decision.hasMore()) {
      copies.keep(Copies.Copy.read(decision));
    }
    return commit;
  }

  private static <T> CompletableFuture<T> once(
      Lru<ObjectId, Once<T>> known, ObjectId decision, Supplier<CompletableFuture<T>> findOut) {
    Once<T> outcome;
    synchronized (known) {
      outcome = known.get(decision);
      if (outcome == null) {
        outcome = new Once<>(findOut);
        known.put(decision, outcome, 1);
      }
    }
    return outcome.get();
  }
}
