package dev.berth.prt.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.prt.runtime.Futures;
import dev.berth.prt.store.MemoryStore;
import dev.berth.prt.store.ObjectStore;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class VolumeHeaderTest {
  private static final VolumeHeader HEADER =
      new VolumeHeader("0123456789abcdef0123456789abcdef", Instant.EPOCH, "bucket", false);

  private final MemoryStore store = new MemoryStore(Runnable::run);

  @Test
  void anUnknownVersionOrFeatureIsRefusedByName() {
    assertThatThrownBy(() -> VolumeHeader.parse(edited("format 1", "format 2")))
        .hasMessageContaining("format version '2'");
    assertThatThrownBy(() -> VolumeHeader.parse(edited("features", "features teleport")))
        .hasMessageContaining("the feature 'teleport'");
  }

  @Test
  void theFirstCreatorWinsAndLeavesOnlyTheHeader() {
    assertThat(create(HEADER).join()).isEqualTo(HEADER);
    assertThat(create(new VolumeHeader("f".repeat(32), Instant.EPOCH, "bucket", false)).join())
        .isEqualTo(HEADER);
    assertThat(store.list("", "", 10).join())
        .extracting(ObjectStore.Listed::key)
        .containsExactly("volume");
  }

  @Test
  void aPlaceWithOtherObjectsIsRefused() {
    store.putIfAbsent("holiday-photos", new byte[1]).join();
    assertThatThrownBy(() -> Futures.join(create(HEADER))).hasMessageContaining("is not empty");
  }

  @Test
  void aProbeLeftByACrashIsNoObstacle() {
    store.putIfAbsent("probe-1", new byte[1]).join();
    assertThat(create(HEADER).join()).isEqualTo(HEADER);
  }

  private CompletableFuture<VolumeHeader> create(VolumeHeader header) {
    return VolumeCreation.prepare(store, header)
        .thenCompose(
            empty ->
                empty ? VolumeCreation.publish(store, header) : VolumeCreation.existing(store));
  }

  private static byte[] edited(String from, String to) {
    String text = new String(HEADER.toBytes(), UTF_8);
    String body = text.substring(0, text.indexOf("crc32c")).replace(from, to);
    return (body + VolumeHeader.checksumLine(body)).getBytes(UTF_8);
  }
}
