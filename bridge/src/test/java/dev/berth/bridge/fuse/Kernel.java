package dev.berth.bridge.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.bridge.fuse.Dialect.Feature;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.serving.OperationListener;
import dev.berth.client.serving.ServedVolume;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** Plays Linux to a session. An int is sent as a u32, a long as a u64, a string with its NUL. */
final class Kernel implements Channel {
  static final long ROOT = 1;
  static final int O_RDONLY = 0;
  static final int O_WRONLY = 1;
  static final int O_RDWR = 2;

  /** What a kernel says in INIT. */
  record Version(int minor, long flags) {
    static final Version LINUX_4_4 = new Version(23, (1L << 18) - 1);
    static final Version LINUX_4_18 = new Version(27, (1L << 22) - 1);
    static final Version LINUX_6_18 = new Version(45, ((1L << 43) - 1) & ~(1L << 31));

    boolean has(Feature feature) {
      return (flags & feature.flag) != 0;
    }
  }

  /** A reply, whose body is read by offset. */
  record Answer(int errno, ByteBuffer body) {
    Answer ok() {
      assertThat(errno).as("errno").isZero();
      return this;
    }

    int u32(int offset) {
      return ok().body.getInt(offset);
    }

    long u64(int offset) {
      return ok().body.getLong(offset);
    }

    String text() {
      return UTF_8.decode(ok().body.duplicate()).toString();
    }
  }

  /** An open file. */
  record File(long node, long handle, int openFlags) {}

  final List<String> notifications = new CopyOnWriteArrayList<>();
  volatile Consumer<String> onNotification = notification -> {};
  int uid;
  int gid;
  Session session;

  private final BlockingQueue<ByteBuffer> requests = new LinkedBlockingQueue<>();
  private final Map<Long, CompletableFuture<Answer>> waiting = new ConcurrentHashMap<>();
  private final AtomicLong lastUnique = new AtomicLong();

  /** Starts a session on the volume's root, and returns the answer to INIT. */
  Answer mount(ServedVolume volume, Version version) {
    return mount(volume, version, volume.fileSystem(Credentials.ROOT).root(), 1 << 20);
  }

  Answer mount(ServedVolume volume, Version version, FileId root, long memoryBytes) {
    long flags = version.flags();
    CompletableFuture<Answer> init =
        version.has(Feature.INIT_EXT)
            ? start(Opcode.INIT, 0, 7, version.minor(), 1 << 17, flags, new byte[44])
            : start(Opcode.INIT, 0, 7, version.minor(), 1 << 17, (int) flags);
    session = Session.start(volume, root, this, memoryBytes, OperationListener.NONE);
    return init.join();
  }

  Answer call(Opcode opcode, long node, Object... arguments) {
    return start(opcode, node, arguments).join();
  }

  CompletableFuture<Answer> start(Opcode opcode, long node, Object... arguments) {
    long unique = lastUnique.addAndGet(2);
    ByteBuffer request = ByteBuffer.allocate(16384).order(ByteOrder.nativeOrder());
    request.putInt(0).putInt(opcode.number).putLong(unique).putLong(node);
    request.putInt(uid).putInt(gid).putLong(0);
    for (Object argument : arguments) {
      if (argument instanceof Integer u32) {
        request.putInt(u32);
      } else if (argument instanceof Long u64) {
        request.putLong(u64);
      } else {
        request.put(argument instanceof byte[] raw ? raw : (argument + "\0").getBytes(UTF_8));
      }
    }
    CompletableFuture<Answer> answer = new CompletableFuture<>();
    waiting.put(unique, answer);
    requests.add(request.putInt(0, request.position()).flip());
    return answer.orTimeout(30, SECONDS);
  }

  long lastUnique() {
    return lastUnique.get();
  }

  long lookup(long directory, String name) {
    return call(Opcode.LOOKUP, directory, name).u64(0);
  }

  long mkdir(long directory, String name, int mode) {
    return call(Opcode.MKDIR, directory, mode, 0, name).u64(0);
  }

  File create(long directory, String name, int flags, int mode) {
    Answer created = call(Opcode.CREATE, directory, flags, mode, 0, 0, name);
    return new File(created.u64(0), created.u64(128), created.u32(136));
  }

  File create(String name) {
    return create(ROOT, name, O_RDWR, 0644);
  }

  File open(long node, int flags) {
    Answer opened = call(Opcode.OPEN, node, flags, 0);
    return new File(node, opened.u64(0), opened.u32(8));
  }

  Answer write(File file, long position, String text, int writeFlags, int flags) {
    byte[] data = text.getBytes(UTF_8);
    return call(
        Opcode.WRITE,
        file.node,
        file.handle,
        position,
        data.length,
        writeFlags,
        0L,
        flags,
        0,
        data);
  }

  void write(File file, long position, String text) {
    assertThat(write(file, position, text, 0, O_RDWR).u32(0)).isEqualTo(text.length());
  }

  String read(File file) {
    return call(Opcode.READ, file.node, file.handle, 0L, 1 << 16, 0, 0L, 0, 0).text();
  }

  Answer flush(File file, long owner) {
    return call(Opcode.FLUSH, file.node, file.handle, 0L, owner);
  }

  void release(File file) {
    call(Opcode.RELEASE, file.node, file.handle, 0L, 0L).ok();
  }

  Answer getattr(long node) {
    return call(Opcode.GETATTR, node, 0L, 0L);
  }

  int mode(long node) {
    return getattr(node).u32(16 + 60) & 07777;
  }

  @Override
  public boolean hasRequest() {
    return !requests.isEmpty();
  }

  @Override
  public boolean receive(ByteBuffer request) {
    try {
      ByteBuffer next = requests.take();
      if (!next.hasRemaining()) {
        requests.add(next);
        return false;
      }
      request.clear().put(next).flip();
      return true;
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  @Override
  public void send(ByteBuffer message) {
    assertThat(message.getInt(0)).isEqualTo(message.remaining());
    int status = message.getInt(4);
    long unique = message.getLong(8);
    ByteBuffer body = ByteBuffer.allocate(message.remaining() - 16).order(ByteOrder.nativeOrder());
    body.put(message.position(16)).flip();
    if (unique != 0) {
      waiting.remove(unique).complete(new Answer(-status, body));
      return;
    }
    long node = body.getLong(0);
    String notification =
        status == 3
            ? "name " + node + " " + UTF_8.decode(body.slice(16, body.getInt(8)))
            : (body.getLong(8) < 0 ? "attributes " : "pages ") + node;
    notifications.add(notification);
    onNotification.accept(notification);
  }

  /** Unmounts. */
  @Override
  public void close() {
    requests.add(ByteBuffer.allocate(0));
  }
}
