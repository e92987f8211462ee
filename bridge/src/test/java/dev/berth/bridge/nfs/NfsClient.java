package dev.berth.bridge.nfs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.bridge.nfs.rpc.Reply;
import dev.berth.bridge.nfs.rpc.RpcClient;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Speaks RFC 1813, and checks that every reply has exactly the grammar that it gives. */
final class NfsClient {
  static final int NFS = 100_003;
  static final int MOUNT = 100_005;
  static final int UNSTABLE = 0;
  static final int FILE_SYNC = 2;

  /** A status other than OK. */
  static final class Failed extends RuntimeException {
    final int status;

    Failed(int status) {
      super("status " + status);
      this.status = status;
    }
  }

  /** What a client compares with its cache: {@code wcc_attr}. */
  record State(long size, Instant modified, Instant changed) {}

  record Attrs(
      int type,
      int mode,
      int links,
      int uid,
      int gid,
      long used,
      List<Integer> device,
      long fsid,
      long inode,
      Instant accessed,
      State state) {}

  record Wcc(Optional<State> before, Optional<Attrs> after) {}

  record Made(Bytes handle, Attrs attrs, Wcc directory) {}

  record Read(Bytes data, boolean end) {}

  record Written(Wcc file, int count, int committed, long verifier) {}

  record Entry(
      long inode, String name, long cookie, Optional<Attrs> attrs, Optional<Bytes> handle) {}

  record Page(List<Entry> entries, boolean end, int bytes) {}

  final RpcClient rpc;
  private byte[] lastChange = {};
  private boolean repeating;

  NfsClient(RpcClient rpc) {
    this.rpc = rpc;
  }

  NfsClient as(int uid, int gid, Integer... groups) {
    rpc.use(RpcClient.credential(uid, gid, groups));
    return this;
  }

  /** Makes the next call a retransmission of another client's last change, which it must equal. */
  NfsClient repeating(NfsClient first) {
    lastChange = first.lastChange;
    repeating = true;
    return this;
  }

  Bytes mount(String path) {
    Reply reply = rpc.call(MOUNT, 3, 1, path).results();
    int status = reply.u32();
    if (status != 0) {
      throw reply.end(new Failed(status));
    }
    Bytes handle = handle(reply);
    assertThat(reply.words()).as("flavours").containsExactly(1, 1);
    return handle;
  }

  Attrs getattr(Bytes file) {
    Reply reply = call(1, "", file);
    return reply.end(attrs(reply));
  }

  Wcc setattr(Bytes file, Sattr settings, Instant... guard) {
    Object check = guard.length == 0 ? false : List.of(true, Sattr.time(guard[0]));
    Reply reply = call(2, "w", file, settings.fields(), check);
    return reply.end(wcc(reply));
  }

  Bytes lookup(Bytes directory, Object name) {
    Reply reply = call(3, "a", directory, name);
    Bytes handle = handle(reply);
    assertThat(after(reply)).isPresent();
    assertThat(after(reply).orElseThrow().type()).isEqualTo(2);
    return reply.end(handle);
  }

  int access(Bytes file, int asked) {
    Reply reply = afterAttributes(4, file, asked);
    return reply.end(reply.u32());
  }

  String readlink(Bytes link) {
    Reply reply = afterAttributes(5, link);
    return reply.end(reply.text());
  }

  Read read(Bytes file, long offset, int count) {
    Reply reply = afterAttributes(6, file, offset, count);
    int length = reply.u32();
    boolean end = reply.bool();
    byte[] data = reply.opaque();
    assertThat(data).hasSize(length);
    return reply.end(new Read(Bytes.of(data), end));
  }

  String text(Bytes file) {
    return new String(read(file, 0, 4096).data().toArray(), UTF_8);
  }

  Written write(Bytes file, long offset, int stable, byte[] data) {
    Reply reply = call(7, "w", file, offset, data.length, stable, data);
    return reply.end(new Written(wcc(reply), reply.u32(), reply.u32(), reply.u64()));
  }

  Written write(Bytes file, String text) {
    return write(file, 0, FILE_SYNC, text.getBytes(UTF_8));
  }

  Made create(Bytes directory, Object name) {
    return create(directory, name, true, Sattr.mode(0644));
  }

  Made create(Bytes directory, Object name, boolean guarded, Sattr settings) {
    return made(call(8, "w", directory, name, guarded, settings.fields()));
  }

  Made createExclusive(Bytes directory, String name, long verifier) {
    return made(call(8, "w", directory, name, 2, verifier));
  }

  Made mkdir(Bytes directory, String name, int mode) {
    return made(call(9, "w", directory, name, Sattr.mode(mode).fields()));
  }

  Made symlink(Bytes directory, String name, String target) {
    return made(call(10, "w", directory, name, Sattr.mode(0755).fields(), target));
  }

  Made mknod(Bytes directory, String name, int type, Integer... device) {
    return made(call(11, "w", directory, name, type, Sattr.mode(0640).fields(), List.of(device)));
  }

  Wcc remove(Bytes directory, String name) {
    Reply reply = call(12, "w", directory, name);
    return reply.end(wcc(reply));
  }

  Wcc rmdir(Bytes directory, String name) {
    Reply reply = call(13, "w", directory, name);
    return reply.end(wcc(reply));
  }

  List<Wcc> rename(Bytes from, String name, Bytes to, String newName) {
    Reply reply = call(14, "ww", from, name, to, newName);
    return reply.end(List.of(wcc(reply), wcc(reply)));
  }

  Made link(Bytes file, Bytes directory, String name) {
    Reply reply = call(15, "aw", file, directory, name);
    return reply.end(new Made(file, after(reply).orElseThrow(), wcc(reply)));
  }

  Page readdir(Bytes directory, long cookie, int count) {
    return page(call(16, "a", directory, cookie, 0L, count), false);
  }

  Page readdirplus(Bytes directory, long cookie, int nameCount, int count) {
    return page(call(17, "a", directory, cookie, 0L, nameCount, count), true);
  }

  long commit(Bytes file) {
    Reply reply = call(21, "w", file, 0L, 0);
    assertThat(wcc(reply).after()).isPresent();
    return reply.end(reply.u64());
  }

  /** Calls a procedure whose results begin with attributes, and reads past those. */
  Reply afterAttributes(int procedure, Object... arguments) {
    Reply reply = call(procedure, "a", arguments);
    assertThat(after(reply)).isPresent();
    return reply;
  }

  /** A failure has a letter for each of its parts: {@code a} for attributes, {@code w} for WCC. */
  private Reply call(int procedure, String failure, Object... arguments) {
    Object[] plain =
        List.of(arguments).stream().map(it -> it instanceof Bytes b ? b.toArray() : it).toArray();
    byte[] message = rpc.message(RpcClient.newXid(), NFS, 3, procedure, plain);
    if (repeating) {
      System.arraycopy(lastChange, 0, message, 0, Integer.BYTES);
      assertThat(message).isEqualTo(lastChange);
    }
    repeating = false;
    lastChange = failure.contains("w") ? message : lastChange;
    Reply reply = rpc.exchange(message).results();
    int status = reply.u32();
    if (status == 0) {
      return reply;
    }
    failure.chars().mapToObj(part -> part == 'a' ? after(reply) : wcc(reply)).forEach(it -> {});
    throw reply.end(new Failed(status));
  }

  private static Page page(Reply reply, boolean plus) {
    int bytes = reply.remaining();
    assertThat(after(reply)).isPresent();
    reply.u64();
    List<Entry> entries = new ArrayList<>();
    while (reply.bool()) {
      entries.add(
          new Entry(
              reply.u64(),
              reply.text(),
              reply.u64(),
              plus ? after(reply) : Optional.empty(),
              plus ? optional(reply, () -> handle(reply)) : Optional.empty()));
    }
    return reply.end(new Page(entries, reply.bool(), bytes));
  }

  private static Made made(Reply reply) {
    Bytes handle = optional(reply, () -> handle(reply)).orElseThrow();
    return reply.end(new Made(handle, after(reply).orElseThrow(), wcc(reply)));
  }

  private static Bytes handle(Reply reply) {
    byte[] handle = reply.opaque();
    assertThat(handle.length).isBetween(1, 64);
    return Bytes.of(handle);
  }

  private static Wcc wcc(Reply reply) {
    return new Wcc(
        optional(reply, () -> new State(reply.u64(), time(reply), time(reply))), after(reply));
  }

  private static Optional<Attrs> after(Reply reply) {
    return optional(reply, () -> attrs(reply));
  }

  private static Attrs attrs(Reply reply) {
    int[] head = {reply.u32(), reply.u32(), reply.u32(), reply.u32(), reply.u32()};
    long size = reply.u64();
    return new Attrs(
        head[0],
        head[1],
        head[2],
        head[3],
        head[4],
        reply.u64(),
        List.of(reply.u32(), reply.u32()),
        reply.u64(),
        reply.u64(),
        time(reply),
        new State(size, time(reply), time(reply)));
  }

  private static Instant time(Reply reply) {
    return Instant.ofEpochSecond(Integer.toUnsignedLong(reply.u32()), reply.u32());
  }

  private static <T> Optional<T> optional(Reply reply, Supplier<T> value) {
    return reply.bool() ? Optional.of(value.get()) : Optional.empty();
  }
}
