package dev.berth.bridge.nfs;

import static dev.berth.bridge.nfs.NfsClient.MOUNT;
import static dev.berth.bridge.nfs.NfsClient.NFS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.bridge.nfs.NfsClient.Attrs;
import dev.berth.bridge.nfs.rpc.RpcClient;
import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class BadCallsTest extends NfsFixture {
  private static final List<Integer> GARBAGE = List.of(0, 0, 0, 4);

  @Test
  void otherVersionsAndSideProtocolsAreRefusedByRpc() {
    assertThat(nfs.rpc.call(NFS, 3, 0).results().words()).isEmpty();
    assertThat(nfs.rpc.call(NFS, 4, 1).words()).containsExactly(0, 0, 0, 2, 3, 3);
    assertThat(nfs.rpc.call(MOUNT, 1, 1, "/data").words()).containsExactly(0, 0, 0, 2, 3, 3);
    assertThat(nfs.rpc.call(NFS, 3, 22).words()).containsExactly(0, 0, 0, 3);
    for (int locksOrAcls : List.of(100_021, 100_024, 100_227)) {
      assertThat(nfs.rpc.call(locksOrAcls, 3, 0).words()).containsExactly(0, 0, 0, 1);
    }
  }

  @Test
  void argumentsThatBreakTheGrammarAreGarbage() {
    byte[] file = nfs.create(root, "f").handle().toArray();
    assertThat(nfs.rpc.call(NFS, 3, 1, (Object) new byte[65]).words()).isEqualTo(GARBAGE);
    assertThat(nfs.rpc.call(NFS, 3, 7, file, 0L, 9, 0, "short").words()).isEqualTo(GARBAGE);
    assertThat(nfs.rpc.call(NFS, 3, 7, file, 0L, 1, 3, "x").words()).isEqualTo(GARBAGE);
    assertThat(nfs.rpc.call(NFS, 3, 6, file, 0L, 1 << 20, 0).words()).isEqualTo(GARBAGE);
    assertThat(nfs.rpc.call(MOUNT, 3, 1, "/".repeat(1025)).words()).isEqualTo(GARBAGE);
  }

  @Test
  void aCallCutShortAnywhereChangesNothing() {
    Bytes file = nfs.create(root, "f").handle();
    List<Attrs> before = List.of(nfs.getattr(root), nfs.getattr(file));
    for (List<Object> call : samples(file)) {
      int header = nfs.rpc.message(0, NFS, 3, 0).length;
      byte[] whole = message(call);
      for (int length = header; length < whole.length; length += 3) {
        assertThat(nfs.rpc.exchange(Arrays.copyOf(whole, length)).words())
            .as("procedure %s, %s bytes", call.get(0), length)
            .isEqualTo(GARBAGE);
      }
    }
    assertThat(List.of(nfs.getattr(root), nfs.getattr(file))).isEqualTo(before);
  }

  @Test
  void noArgumentsMakeTheServerFail() {
    Random random = new Random(4506);
    Bytes file = nfs.create(root, "file").handle();
    for (List<Object> call : samples(file)) {
      int firstFree = message(call.subList(0, 2)).length;
      for (int round = 0; round < 30 && call.size() > 2; round++) {
        byte[] message = message(call);
        message[firstFree + random.nextInt(message.length - firstFree)] = (byte) random.nextInt();
        List<Integer> reply = nfs.rpc.exchange(message).words();
        assertThat(reply.get(3)).as(HexFormat.of().formatHex(message)).isIn(0, 4);
        assertThat(reply.stream().skip(4).limit(1)).doesNotContain(IO);
      }
    }
  }

  private byte[] message(List<Object> call) {
    return nfs.rpc.message(
        RpcClient.newXid(), NFS, 3, (Integer) call.get(0), call.subList(1, call.size()));
  }

  /** Returns the number and the arguments of a good call of each procedure. */
  private List<List<Object>> samples(Bytes fileHandle) {
    byte[] file = fileHandle.toArray();
    byte[] directory = root.toArray();
    Object settings = Sattr.mode(0700).owner(1, 1).size(1).modified(Instant.EPOCH).fields();
    return List.of(
        List.of(1, file),
        List.of(2, file, settings, false),
        List.of(3, directory, "f"),
        List.of(4, file, 1),
        List.of(5, file),
        List.of(6, file, 0L, 1),
        List.of(7, file, 0L, 4, 0, "data"),
        List.of(8, directory, "new", 0, settings),
        List.of(9, directory, "new", settings),
        List.of(10, directory, "new", settings, "target"),
        List.of(11, directory, "new", 4, settings, 1, 1),
        List.of(12, directory, "f"),
        List.of(13, directory, "f"),
        List.of(14, directory, "f", directory, "new"),
        List.of(15, file, directory, "new"),
        List.of(16, directory, 0L, 0L, 4096),
        List.of(17, directory, 0L, 0L, 4096, 4096),
        List.of(18, file),
        List.of(19, file),
        List.of(20, file),
        List.of(21, file, 0L, 0));
  }
}
