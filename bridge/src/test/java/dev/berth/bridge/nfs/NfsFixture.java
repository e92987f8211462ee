package dev.berth.bridge.nfs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.berth.Bytes;
import dev.berth.bridge.nfs.export.Export;
import dev.berth.bridge.nfs.rpc.RpcClient;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.VolumeOptions;
import dev.berth.client.VolumeOptions.Creation;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedVolume;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A volume that commits only when told to, a server that exports /data, and root's mount of it. */
@Timeout(120)
abstract class NfsFixture {
  static final String TRUSTED = "=127.0.0.1(rw,no_root_squash,insecure)";

  // The numbers of RFC 1813.
  static final int PERM = 1;
  static final int NOENT = 2;
  static final int IO = 5;
  static final int ACCES = 13;
  static final int EXIST = 17;
  static final int XDEV = 18;
  static final int NOTDIR = 20;
  static final int ISDIR = 21;
  static final int INVAL = 22;
  static final int FBIG = 27;
  static final int ROFS = 30;
  static final int NAMETOOLONG = 63;
  static final int NOTEMPTY = 66;
  static final int STALE = 70;
  static final int BADHANDLE = 10_001;
  static final int NOT_SYNC = 10_002;
  static final int BAD_COOKIE = 10_003;
  static final int TOOSMALL = 10_005;
  static final int BADTYPE = 10_007;

  /** What the servers have told their listener. */
  final Queue<String> served = new ConcurrentLinkedQueue<>();

  @TempDir Path store;
  ServedVolume volume;
  FileSystem files;
  NfsServer server;
  NfsClient nfs;
  Bytes root;

  private final Deque<AutoCloseable> opened = new ArrayDeque<>();

  @BeforeEach
  void start() {
    volume = openNode();
    files = volume.fileSystem(Credentials.ROOT);
    directory("/data");
    server = serve(volume, "/data" + TRUSTED);
    nfs = connect(server);
    root = nfs.mount("/data");
  }

  @AfterEach
  void stop() throws Exception {
    while (!opened.isEmpty()) {
      opened.pop().close();
    }
  }

  void restart() throws Exception {
    stop();
    start();
  }

  ServedVolume openNode() {
    return closeAtEnd(
        ServedVolume.open(
            VolumeOptions.of(store.toString())
                .withCreation(Creation.IF_MISSING)
                .withCommitInterval(Duration.ofHours(1))));
  }

  NfsServer serve(ServedVolume node, String... exports) {
    return closeAtEnd(
        NfsServer.start(
            node,
            new NfsOptions(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                Export.parse(Stream.of(exports).map(Bytes::utf8).toList()),
                Duration.ofMinutes(1),
                false),
            (operation, outcome, nanos) -> served.add(operation + " " + outcome)));
  }

  NfsClient connect(NfsServer to) {
    return connect(to, "127.0.0.1");
  }

  NfsClient connect(NfsServer to, String from) {
    return new NfsClient(closeAtEnd(new RpcClient(to.address(), from)));
  }

  /** Returns a directory in which anyone may write, and makes it if need be. */
  FileId directory(String path) {
    return files.mkdirs(VolumePath.of(path), Attributes.NONE.withMode(0777)).id();
  }

  FileId idOf(String path) {
    return files.resolveLink(VolumePath.of(path)).id();
  }

  static void assertFails(int status, Runnable call) {
    NfsClient.Failed failure = catchThrowableOfType(NfsClient.Failed.class, call::run);
    assertThat(failure).as("a failure with status " + status).isNotNull();
    assertThat(failure.status).isEqualTo(status);
  }

  <T extends AutoCloseable> T closeAtEnd(T resource) {
    opened.push(resource);
    return resource;
  }
}
