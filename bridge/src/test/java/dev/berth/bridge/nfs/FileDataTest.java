package dev.berth.bridge.nfs;

import static dev.berth.bridge.nfs.NfsClient.FILE_SYNC;
import static dev.berth.bridge.nfs.NfsClient.UNSTABLE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.bridge.nfs.NfsClient.Attrs;
import dev.berth.bridge.nfs.NfsClient.Read;
import dev.berth.bridge.nfs.NfsClient.Written;
import dev.berth.client.Expect;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.client.serving.ServedVolume;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FileDataTest extends NfsFixture {
  private static final int MIB = 1 << 20;

  @Test
  void randomWritesAndTruncationsReadBack() {
    Random random = new Random(1813);
    Bytes file = nfs.create(root, "f").handle();
    byte[] model = {};
    for (int step = 0; step < 120; step++) {
      int offset = random.nextInt(600_000);
      if (random.nextInt(10) == 0) {
        nfs.setattr(file, Sattr.NONE.size(offset));
        model = Arrays.copyOf(model, offset);
        continue;
      }
      byte[] data = bytes(random, 1 + random.nextInt(random.nextBoolean() ? 100 : 300_000));
      Written written = nfs.write(file, offset, random.nextInt(6) == 0 ? 1 : UNSTABLE, data);
      assertThat(written.count()).isEqualTo(data.length);
      assertThat(written.file().before().orElseThrow().size()).isEqualTo(model.length);
      model = Arrays.copyOf(model, Math.max(model.length, offset + data.length));
      System.arraycopy(data, 0, model, offset, data.length);
    }
    assertThat(nfs.read(file, 0, MIB).data().toArray()).isEqualTo(model);
  }

  @Test
  void rangesAtTheEdges() {
    Bytes file = nfs.create(root, "f").handle();
    long far = (1L << 60) - 2;
    nfs.write(file, far, FILE_SYNC, new byte[] {1, 2});
    assertThat(nfs.getattr(file).used()).isLessThan(MIB);
    assertThat(nfs.read(file, far - 1, 2))
        .extracting(Read::data, Read::end)
        .containsExactly(Bytes.of(new byte[] {0, 1}), false);
    assertThat(nfs.read(file, far, 2).end()).isTrue();
    assertThat(nfs.read(file, -1, 2))
        .extracting(Read::data, Read::end)
        .containsExactly(Bytes.EMPTY, true);
    assertThat(nfs.read(file, 0, -1).data().toArray()).isEqualTo(new byte[MIB]);
    assertFails(FBIG, () -> nfs.write(file, far, FILE_SYNC, new byte[3]));
    assertFails(FBIG, () -> nfs.write(file, -1, FILE_SYNC, new byte[3]));
    Attrs before = nfs.getattr(file);
    assertThat(nfs.write(file, 5, FILE_SYNC, new byte[0]).file().after()).contains(before);
    assertFails(ISDIR, () -> nfs.text(root));
    assertFails(INVAL, () -> nfs.write(nfs.mknod(root, "pipe", 7).handle(), "x"));
  }

  @Test
  void everyReplyButThatToAnUnstableWriteWaitsForTheStore() {
    Bytes file = nfs.create(root, "f").handle();
    assertThat(hadUncommitted()).isFalse();
    assertThat(nfs.write(file, 0, UNSTABLE, new byte[9]).committed()).isEqualTo(UNSTABLE);
    assertThat(hadUncommitted()).isTrue();
    List<Runnable> calls =
        List.of(
            () -> nfs.commit(file),
            () -> nfs.getattr(file),
            () -> nfs.text(file),
            () -> nfs.lookup(root, "f"),
            () -> nfs.readdirplus(root, 0, 4096, 4096),
            () -> assertThat(nfs.write(file, 0, 1, new byte[1]).committed()).isEqualTo(FILE_SYNC));
    for (Runnable call : calls) {
      nfs.write(file, 0, UNSTABLE, new byte[9]);
      call.run();
      assertThat(hadUncommitted()).as("after call " + calls.indexOf(call)).isFalse();
    }
  }

  @Test
  void aRefusalTooWaitsForWhatItReveals() {
    nfs.create(root, "f");
    files.unlink(idOf("/data"), Name.of("f"), Expect.ANY);
    assertFails(NOENT, () -> nfs.lookup(root, "f"));
    assertThat(hadUncommitted()).isFalse();
    Bytes file = nfs.create(root, "g").handle();
    files.unlink(idOf("/data"), Name.of("g"), Expect.ANY);
    assertFails(STALE, () -> nfs.write(file, 0, UNSTABLE, new byte[1]));
    assertThat(hadUncommitted()).isFalse();
    Bytes moved = nfs.create(root, "h").handle();
    files.rename(idOf("/data"), Name.of("h"), files.root(), Name.of("h"), Expect.ANY);
    assertFails(STALE, () -> nfs.getattr(moved));
    assertThat(hadUncommitted()).isFalse();
  }

  @Test
  void theVerifierChangesWithTheProcess() throws Exception {
    Bytes file = nfs.create(root, "f").handle();
    long first = nfs.write(file, 0, UNSTABLE, new byte[1]).verifier();
    assertThat(nfs.commit(file)).isEqualTo(first);
    restart();
    assertThat(nfs.commit(file)).isNotEqualTo(first);
  }

  @Test
  void aLossBetweenAWriteAndTheEndOfItsCommitChangesTheVerifier() {
    // Each byte that reaches the store counts as a loss, so one falls within the commit's sync.
    NfsClient client = clientOf(() -> volume.traffic().bytesWritten(), () -> {});
    Bytes file = client.create(root, "f").handle();
    client.write(file, "first");
    long written = client.write(file, 0, UNSTABLE, new byte[1]).verifier();
    assertThat(client.commit(file)).isNotEqualTo(written);
  }

  @Test
  void aCallThatALossMadeFailRunsAgainAFewTimes() {
    AtomicLong losses = new AtomicLong();
    AtomicLong lastLoss = new AtomicLong();
    Runnable losing =
        () -> {
          if (losses.get() < lastLoss.get()) {
            throw new BerthException(Errno.EIO, "loss " + losses.incrementAndGet());
          }
        };
    NfsClient client = clientOf(losses::get, losing);
    Bytes file = client.create(root, "f").handle();
    long written = client.write(file, 0, UNSTABLE, new byte[1]).verifier();
    lastLoss.set(1);
    assertThat(client.commit(file)).isNotEqualTo(written);
    lastLoss.set(100);
    assertFails(IO, () -> client.commit(file));
  }

  @Test
  void damageIsAnErrorAndNeverData() throws Exception {
    Bytes file = nfs.create(root, "f").handle();
    nfs.write(file, 0, FILE_SYNC, bytes(new Random(1), 100_000));
    stop();
    try (Stream<Path> packs = Files.walk(store.resolve("d"))) {
      for (Path pack : packs.filter(Files::isRegularFile).toList()) {
        byte[] stored = Files.readAllBytes(pack);
        stored[stored.length / 2] ^= 1;
        Files.write(pack, stored);
      }
    }
    start();
    assertFails(IO, () -> nfs.read(file, 0, MIB));
  }

  @Test
  void readAheadGrowsWithASequenceAndIgnoresScatteredReads() {
    Stat file = files.stat(idOf("/data"));
    ReadAhead ahead = new ReadAhead();
    long fetchedTo = 0;
    int fetches = 0;
    for (int i = 0; i < 1000; i++) {
      long offset = (long) (i ^ 1) * MIB / 8;
      long more = ahead.after(file, offset, MIB / 8);
      fetchedTo = Math.max(fetchedTo, offset + MIB / 8 + more);
      fetches += more > 0 ? 1 : 0;
      assertThat(fetchedTo - offset).isBetween(i < 200 ? 0L : 15L * MIB, 33L * MIB);
    }
    assertThat(fetches).isLessThan(20);
    for (int i = 0; i < 1000; i++) {
      assertThat(ahead.after(file, (i * 7919L % 1000) * 32 * MIB, MIB)).isZero();
    }
  }

  /** Serves the volume as if it had lost changes, and with a hook at the start of each call. */
  private NfsClient clientOf(LongSupplier losses, Runnable onCall) {
    InvocationHandler handler =
        (proxy, method, arguments) -> {
          if (method.getName().equals("observe")) {
            onCall.run();
          }
          return method.getName().equals("losses")
              ? losses.getAsLong()
              : method.invoke(volume, arguments);
        };
    Class<?>[] types = {ServedVolume.class};
    ServedVolume lossy =
        (ServedVolume) Proxy.newProxyInstance(types[0].getClassLoader(), types, handler);
    return connect(serve(lossy, "/data" + TRUSTED));
  }

  private boolean hadUncommitted() {
    long before = volume.traffic().bytesWritten();
    volume.sync();
    return volume.traffic().bytesWritten() > before;
  }

  private static byte[] bytes(Random random, int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }
}
