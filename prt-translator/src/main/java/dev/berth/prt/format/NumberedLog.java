package dev.berth.prt.format;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.berth.Bytes;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.store.ObjectStore;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Records under one prefix, numbered from 1, each written by put-if-absent. Keys count down, so
 * that a listing of one key finds the newest.
 */
public final class NumberedLog {
  private static final int DIGITS = 16;

  private final ObjectStore store;
  private final String prefix;
  private final Kind kind;

  public NumberedLog(ObjectStore store, String prefix, Kind kind) {
    this.store = store;
    this.prefix = prefix;
    this.kind = kind;
  }

  public String key(long number) {
    return prefix + HexFormat.of().toHexDigits(~number);
  }

  /** Returns the prefix of the log that a key belongs to. */
  public static String prefixOf(String key) {
    return key.substring(0, key.lastIndexOf('/') + 1);
  }

  public static long numberOf(String key) {
    String digits = key.substring(key.lastIndexOf('/') + 1);
    if (digits.length() != DIGITS || !digits.chars().allMatch(HexFormat::isHexDigit)) {
      throw Damage.of(Bytes.utf8(key), "Berth did not write it; move it out of the volume");
    }
    return ~HexFormat.fromHexDigitsToLong(digits);
  }

  /** Returns the highest number in use, or zero. */
  public CompletableFuture<Long> newest() {
    return newest(1).thenApply(numbers -> numbers.isEmpty() ? 0 : numbers.get(0));
  }

  /** Returns the highest few numbers in use, highest first. */
  public CompletableFuture<List<Long>> newest(int count) {
    return store
        .list(prefix, "", count)
        .thenApply(page -> page.stream().map(object -> numberOf(object.key())).toList());
  }

  /** Reads and verifies a record. */
  public CompletableFuture<Optional<Decoder>> read(long number) {
    String key = key(number);
    return store
        .get(key)
        .thenApply(found -> found.map(object -> kind.open(store.encryption(), object, key)));
  }

  /**
   * Writes a record unless its number is taken. It may be called again after a failure.
   *
   * <p>A lost reply makes a retry find the number taken by its own first attempt, so the record is
   * read back and compared. It must therefore hold a nonce that no other writer would choose.
   *
   * @param record starts with this log's {@link Kind#encoder}
   * @return whether the number holds this record
   */
  public CompletableFuture<Boolean> append(long number, Encoder record) {
    String key = key(number);
    byte[] object = record.toBlock(store.encryption()).place(key, 0);
    return store
        .putIfAbsent(key, object)
        .thenCompose(
            created ->
                created
                    ? completedFuture(true)
                    : store
                        .get(key)
                        .thenApply(
                            found -> found.filter(it -> holds(it, key, record)).isPresent()));
  }

  /** Contents are compared, since each attempt encrypts to other bytes. */
  private boolean holds(byte[] object, String key, Encoder record) {
    return Bytes.of(Block.open(store.encryption(), object, key, 0)).equals(record.toBytes());
  }

  public CompletableFuture<Void> delete(List<Long> numbers) {
    List<CompletableFuture<Void>> batches = new ArrayList<>();
    for (int from = 0; from < numbers.size(); from += ObjectStore.MAX_KEYS) {
      int to = Math.min(numbers.size(), from + ObjectStore.MAX_KEYS);
      batches.add(store.delete(numbers.subList(from, to).stream().map(this::key).toList()));
    }
    return Futures.all(batches);
  }
}
