package dev.berth.prt.store;

import static dev.berth.prt.store.StoreTesting.assertFails;
import static dev.berth.prt.store.StoreTesting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Errno;
import dev.berth.prt.runtime.Futures;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class RequestPoolTest {
  private final CompletableFuture<Boolean> gate = new CompletableFuture<>();
  private final RequestPool pool =
      new RequestPool("here", (request, failure) -> new TransientStoreException("?", failure));
  private final List<CompletableFuture<Boolean>> packs =
      Stream.generate(() -> pool.submit(new Request.Put("d/1", 16 << 20), gate::get))
          .limit(100)
          .toList();

  @AfterEach
  void close() {
    gate.complete(true);
    pool.close();
  }

  @Test
  void aCommitOvertakesPacksThatAreStuck() {
    assertThat(await(pool.submit(new Request.Put("j/1", 4096), () -> "done"))).isEqualTo("done");
    assertThat(packs).noneMatch(CompletableFuture::isDone);

    gate.complete(true);
    assertThat(await(Futures.collect(packs))).containsOnly(true);
  }

  @Test
  void closingFailsQueuedAndLaterRequests() {
    pool.close();
    gate.complete(true);

    assertFails(packs.get(99), Errno.EIO).isEqualTo("the store here has been closed");
    assertFails(pool.submit(new Request.Get("k"), () -> "done"), Errno.EIO).contains("closed");
  }
}
