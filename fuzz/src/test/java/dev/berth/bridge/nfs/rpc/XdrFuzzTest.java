package dev.berth.bridge.nfs.rpc;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.bridge.nfs.Programs;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedVolume;
import dev.berth.client.sim.Cluster;
import dev.berth.fuzz.FuzzTarget;
import dev.berth.fuzz.SampleVolume;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;

/**
 * The input is RPC calls to a new volume, divided by {@code NEXT}. A string that is one of the
 * sample's paths stands for that file's handle, which no fuzzer could sign.
 */
class XdrFuzzTest extends FuzzTarget {
  private static final String NEXT = "NEXT";
  private static final int MAX_CALLS = 8;
  private static final int NFS = 100_003;
  private static final int MOUNT = 100_005;
  private static final int NFS3ERR_IO = 5;
  private static final int NFS3ERR_SERVERFAULT = 10_006;
  private static final String DIR = SampleVolume.DIRECTORY;
  private static final String FILE = SampleVolume.FILE;
  private static final InetSocketAddress CLIENT =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 700);

  @Override
  protected List<byte[]> seeds() {
    List<Object> attributes = List.of(1, 0644, 1, 7, 1, 7, 0, 1, 2, 9, 9);
    String write = call(NFS, 7, FILE, 5L, 4, 0, "data");
    return Stream.of(
            call(MOUNT, 1, "/") + NEXT + call(MOUNT, 5) + NEXT + call(MOUNT, 3, "/"),
            call(NFS, 2, FILE, 0, 0, 0, 1, 99L, 0, 0, 0) + NEXT + call(NFS, 1, FILE),
            call(NFS, 2, FILE, attributes, 1, 9, 9) + NEXT + call(NFS, 4, FILE, 63),
            call(NFS, 3, DIR, "file") + NEXT + call(NFS, 5, SampleVolume.LINK),
            write + NEXT + call(NFS, 6, FILE, 0L, 100) + NEXT + call(NFS, 21, FILE, 0L, 0),
            call(NFS, 8, DIR, "new", 0, attributes) + NEXT + call(NFS, 8, DIR, "only", 2, 5L),
            call(NFS, 9, DIR, "new", attributes) + NEXT + call(NFS, 13, DIR, "new"),
            call(NFS, 10, DIR, "new", attributes, "target"),
            call(NFS, 11, DIR, "new", 4, attributes, 1, 3),
            call(NFS, 15, FILE, DIR, "new") + NEXT + call(NFS, 12, DIR, "file") + NEXT + write,
            call(NFS, 14, DIR, "file", DIR, "link"),
            call(NFS, 16, DIR, 0L, 0L, 400) + NEXT + call(NFS, 17, DIR, 0L, 0L, 400, 900),
            call(NFS, 18, DIR) + NEXT + call(NFS, 19, DIR) + NEXT + call(NFS, 20, DIR))
        .map(FuzzTarget::bytes)
        .toList();
  }

  @Override
  protected void parse(byte[] input) {
    try (Cluster cluster = new Cluster(1)) {
      ServedVolume volume = SampleVolume.create(cluster);
      FileSystem files = volume.fileSystem(Credentials.ROOT);
      Programs programs = new Programs(volume);
      String calls = text(input);
      for (String path : List.of(DIR, FILE, SampleVolume.LINK)) {
        FileId file = files.resolveLink(VolumePath.of(path)).id();
        calls = calls.replace(xdr(path), xdr(text(programs.handleOf(file))));
      }
      Dispatcher dispatcher = new Dispatcher(programs.all(), Runnable::run);
      for (String call : calls.split(NEXT, MAX_CALLS)) {
        Dispatcher.Job job = dispatcher.prepare(CLIENT, ByteBuffer.wrap(bytes(call)));
        XdrWriter reply = job.start().get().join();
        assertThat(reply.size()).as("the reply's size").isLessThanOrEqualTo(job.maxReplyBytes());
        assertNoFault(ByteBuffer.wrap(reply.toArray()));
      }
    }
  }

  @Override
  protected boolean isRefusal(Exception failure) {
    return failure instanceof XdrException;
  }

  private static void assertNoFault(ByteBuffer reply) {
    if (reply.getInt(8) == 0) {
      assertThat(reply.getInt(20)).as("the outcome, where 5 is SYSTEM_ERROR").isLessThan(5);
      if (reply.limit() >= 28) {
        assertThat(reply.getInt(24)).as("the status").isNotIn(NFS3ERR_IO, NFS3ERR_SERVERFAULT);
      }
    }
  }

  private static String call(int program, int procedure, Object... arguments) {
    String root = xdr(List.of(0, "host", 0, 0, 1, 7));
    return xdr(List.of(1, 0, 2, program, 3, procedure, 1, root, 0, 0, List.of(arguments)));
  }

  private static String xdr(Object value) {
    if (value instanceof Integer number) {
      return text(ByteBuffer.allocate(Integer.BYTES).putInt(number).array());
    } else if (value instanceof Long number) {
      return text(ByteBuffer.allocate(Long.BYTES).putLong(number).array());
    } else if (value instanceof String data) {
      return xdr(data.length()) + data + "\0".repeat(-data.length() & 3);
    }
    return ((List<?>) value).stream().map(XdrFuzzTest::xdr).collect(joining());
  }
}
