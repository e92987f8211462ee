package dev.berth.prt.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.prt.runtime.Futures;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.assertj.core.api.AbstractStringAssert;

/** What the tests of all stores share. */
final class StoreTesting {
  private StoreTesting() {}

  static <T> T await(CompletableFuture<T> future) {
    return Futures.join(future.orTimeout(60, TimeUnit.SECONDS));
  }

  static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }

  static byte[] noise(int length) {
    byte[] bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return bytes;
  }

  static void putAll(ObjectStore store, List<String> keys) {
    await(Futures.all(keys.stream().map(key -> store.put(key, List.of(bytes(key)))).toList()));
  }

  static List<String> keys(ObjectStore store, String prefix, String after, int limit) {
    return await(store.list(prefix, after, limit)).stream().map(ObjectStore.Listed::key).toList();
  }

  /** Asserts a failure that no retry would follow, and goes on with its message. */
  static AbstractStringAssert<?> assertFails(CompletableFuture<?> future, Errno errno) {
    BerthException error = catchThrowableOfType(BerthException.class, () -> await(future));
    assertThat(error).isNotNull().isNotInstanceOf(TransientStoreException.class);
    assertThat(error.errno()).as(error.getMessage()).isEqualTo(errno);
    return assertThat(error.getMessage()).hasLineCount(1);
  }
}
