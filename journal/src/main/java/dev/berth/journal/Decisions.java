package dev.berth.journal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.runtime.Lru;
import dev.berth.prt.runtime.Once;
import dev.berth.prt.store.ObjectStore;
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

  private final ObjectStore store;
  private final Lru<ObjectId, Once<Boolean>> settled = new Lru<>(REMEMBERED);

  private final Lru<ObjectId, Once<Boolean>> peeked = new Lru<>(REMEMBERED);

  Decisions(ObjectStore store) {
    this.store = store;
  }

  /** Tries to decide for commit, and returns whether that is the outcome. */
  CompletableFuture<Boolean> commit(ObjectId decision) {
    return propose(decision, true);
  }

  /** Returns whether a commit counts, and aborts it if it is undecided. */
  CompletableFuture<Boolean> settle(ObjectId decision) {
    return once(settled, decision, () -> readOrAbort(decision));
  }

  /** Returns whether a commit counted when this was first asked, and decides nothing. */
  CompletableFuture<Boolean> peek(ObjectId decision) {
    return once(peeked, decision, () -> read(decision).thenApply(found -> found.orElse(false)));
  }

  private static CompletableFuture<Boolean> once(
      Lru<ObjectId, Once<Boolean>> known,
      ObjectId decision,
      Supplier<CompletableFuture<Boolean>> findOut) {
    Once<Boolean> outcome;
    synchronized (known) {
      outcome = known.get(decision);
      if (outcome == null) {
        outcome = new Once<>(findOut);
        known.put(decision, outcome, 1);
      }
    }
    return outcome.get();
  }

  private CompletableFuture<Boolean> readOrAbort(ObjectId decision) {
    return read(decision)
        .thenCompose(
            found -> found.isPresent() ? completedFuture(found.get()) : propose(decision, false));
  }

  private CompletableFuture<Boolean> propose(ObjectId decision, boolean commit) {
    String key = Keys.decision(decision);
    return store
        .putIfAbsent(key, encode(store.encryption(), commit).place(key, 0))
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
            found ->
                found.map(object -> Kind.DECISION.open(store.encryption(), object, key).flag()));
  }

  /** Tells from a listing whether a decision is to commit. */
  public static boolean isCommit(Encryption encryption, ObjectStore.Listed decision) {
    return decision.sizeBytes() == encode(encryption, true).storedBytes();
  }

  /** An abort is a byte longer, for {@link #isCommit}. */
  private static Block encode(Encryption encryption, boolean commit) {
    Encoder record = Kind.DECISION.encoder().flag(commit);
    return (commit ? record : record.u8(0)).toBlock(encryption);
  }
}
