package dev.berth.prt.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.crypto.Passphrase;
import dev.berth.prt.runtime.SeededScheduler;
import dev.berth.prt.sim.SimulatedProcess;
import dev.berth.prt.sim.SimulatedStore;
import dev.berth.prt.sim.SimulatedStore.Fate;
import dev.berth.prt.store.MemoryStore;
import dev.berth.prt.store.ObjectStore;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KeyLogTest {
  private static final Passphrase.Cost CHEAP = new Passphrase.Cost(32, 2, 4);
  private static final Passphrase OLD = Passphrase.of("old");
  private static final Passphrase NEW = Passphrase.of("new");
  private static final VolumeHeader HEADER =
      new VolumeHeader("0".repeat(32), Instant.EPOCH, "bucket", true);

  private final SeededScheduler world = new SeededScheduler(1);
  private final MemoryStore store = new MemoryStore(Runnable::run);
  private final KeyLog keys = new KeyLog(store, HEADER, world);
  private final NumberedLog records = new NumberedLog(store, Keys.keyLog(HEADER.id()), Kind.KEY);

  /** These bytes were made from docs/format.md with OpenSSL, for a composed é. */
  @Test
  void goldenBytes() {
    String header =
        """
        berth volume
        format 1
        id 00000000000000000000000000000000
        created 1970-01-01T00:00:00Z
        leases bucket
        features encryption
        crc32c c6c7363a
        """;
    assertThat(HEADER.toBytes()).asString(UTF_8).isEqualTo(header);
    String golden =
        "4b018901"
            + HexFormat.of().formatHex(header.getBytes(UTF_8))
            + "200204"
            + "aa".repeat(16)
            + "55".repeat(16)
            + "ba39078fd2b1284b96680fb150dcb45583a5aefba3449a1e63e054102f6423c0"
            + "86c899064641de8b35afbb3b00220a6a";
    records.append(1, new Encoder().raw(Bytes.of(HexFormat.of().parseHex(golden)))).join();
    assertSame(keys.unlock(Passphrase.of("cafe\u0301")).encryption(), EncryptedBlockTest.KEY);
  }

  @Test
  void aChangeKeepsTheKeyAndLeavesOneRecord() {
    KeyLog.Unlocked first = keys.start(OLD, CHEAP);
    keys.change(keys.unlock(OLD), NEW, CHEAP);
    assertOnly(NEW, OLD, first);
    assertThat(records.newest(10).join()).containsExactly(2L);
  }

  /** The requests of a change are PUT, GET, LIST and DELETE. */
  @ParameterizedTest
  @CsvSource({"0, false", "0, true", "1, false", "2, false", "3, false", "3, true"})
  void aChangeCutShortLeavesExactlyOnePassphrase(int lastRequest, boolean arrives) {
    KeyLog.Unlocked first = keys.start(OLD, CHEAP);
    SimulatedStore dying = new SimulatedStore(store, new SimulatedProcess(world));
    AtomicInteger sent = new AtomicInteger();
    dying.setRule(
        request ->
            sent.getAndIncrement() < lastRequest
                ? Fate.NORMAL
                : arrives ? Fate.REPLY_LOST : Fate.FAILS);
    assertThatThrownBy(() -> new KeyLog(dying, HEADER, world).change(first, NEW, CHEAP))
        .hasMessageContaining("passphrase");

    boolean changed = lastRequest > 0 || arrives;
    assertOnly(changed ? NEW : OLD, changed ? OLD : NEW, first);
    keys.tidy(keys.unlock(changed ? NEW : OLD));
    assertThat(records.newest(10).join()).containsExactly(changed ? 2L : 1L);
  }

  @Test
  void aChangeThatWasOvertakenFailsEvenIfItsNumberIsFreeAgain() {
    KeyLog.Unlocked stalled = keys.start(OLD, CHEAP);
    Passphrase late = Passphrase.of("late");
    for (Passphrase current : List.of(OLD, NEW)) {
      keys.change(keys.unlock(current), NEW, CHEAP);
      assertThatThrownBy(() -> keys.change(stalled, late, CHEAP))
          .hasFieldOrPropertyWithValue("errno", Errno.EBUSY);
      assertOnly(NEW, late, stalled);
      assertThat(records.newest(10).join()).hasSize(1);
    }
  }

  @Test
  void anEditedHeaderIsRefused() {
    keys.start(OLD, CHEAP);
    VolumeHeader edited = new VolumeHeader(HEADER.id(), Instant.EPOCH, "zk://elsewhere", true);
    assertThatThrownBy(() -> new KeyLog(store, edited, world).unlock(OLD))
        .hasMessageContaining("not the header that the volume was created with");
  }

  @Test
  void aMissingOrDamagedKeyIsNotTakenForAWrongPassphrase() {
    assertThatThrownBy(() -> keys.unlock(OLD)).hasMessageContaining("key is missing");
    store.putIfAbsent(records.key(1), new byte[20]).join();
    assertThatThrownBy(() -> keys.unlock(OLD)).hasMessageContaining("is damaged");
    records
        .append(2, Kind.KEY.encoder().bytes(Bytes.EMPTY).number(1 << 30).number(1).number(1))
        .join();
    assertThatThrownBy(() -> keys.unlock(OLD)).hasMessageContaining("more or less work");
  }

  @Test
  void onlyTheFirstRecordOfAnAttemptLeavesAPlaceEmpty() {
    KeyLog.Unlocked first = keys.start(OLD, CHEAP);
    assertThat(VolumeCreation.prepare(store, HEADER).join()).isTrue();
    assertThat(store.list("", "", 10).join())
        .extracting(ObjectStore.Listed::key)
        .containsExactly("k/" + "0".repeat(32) + "/fffffffffffffffe");
    keys.change(first, NEW, CHEAP);
    assertThat(VolumeCreation.prepare(store, HEADER).join()).isFalse();
  }

  private void assertOnly(Passphrase right, Passphrase wrong, KeyLog.Unlocked key) {
    assertSame(keys.unlock(right).encryption(), key.encryption());
    assertThatThrownBy(() -> keys.unlock(wrong)).hasFieldOrPropertyWithValue("errno", Errno.EACCES);
  }

  private static void assertSame(Encryption one, Encryption other) {
    byte[] block = new Encoder().u8(7).toBlock(one).place("d/1", 0);
    assertThat(Block.open(other, block, "d/1", 0)).containsExactly(7);
  }
}
