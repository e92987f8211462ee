package dev.berth.blackbox.nfs;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.CephBucket;
import dev.berth.blackbox.Checkout;
import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import dev.berth.blackbox.Running;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.services.s3.model.S3Object;

/**
 * Runs tar, rsync and {@code rm -r} through real clients on Ceph, and kills the server in the
 * middle of each. {@code -Dnfs.files=N} sets the size of the directory that is removed.
 */
@Tag("external")
class RealClientsTest {
  private static final int LARGE_DIRECTORY = Integer.getInteger("nfs.files", 500);
  private static final int TREE_FILES = 60;
  private static final Duration PATIENCE = Duration.ofMinutes(10);
  private static final Path CLIENTS = Checkout.ROOT.resolve("s3-tests/clients");

  /** The kill comes when a step has stored this many objects, which is far from all. */
  private static final int OBJECTS_BEFORE_KILL = 25;

  @TempDir Path directory;
  private final CephBucket bucket = new CephBucket();
  private Program berth;
  private Program shell;

  @BeforeEach
  void prepare() throws IOException {
    berth = Program.berth(directory).withVariables(bucket.variables());
    shell = Program.of(directory, "bash", "-euc").withTimeout(PATIENCE);
    Random random = new Random(1813);
    for (int i = 0; i < TREE_FILES; i++) {
      byte[] bytes = new byte[i % 30 == 0 ? 2_500_000 : random.nextInt(50_000)];
      random.nextBytes(bytes);
      Path folder = Files.createDirectories(directory.resolve("tree/d" + i % 7 + "/e" + i % 2));
      Files.write(folder.resolve("file " + i), bytes);
    }
    shell.ok(
        """
        (cd tree; ln d0/e0/'file 0' hard; ln -s d1 soft; mkfifo pipe; : >$'caf\\xe9')
        echo kept >tree/locked; chown 1234:5678 tree/locked; chmod 400 tree/locked
        find tree -exec touch -h -d @1500000000 {} +
        tar -cf tree.tar -C tree .
        mkdir large; (cd large; seq -f 'entry-%g' "$0" | xargs touch)
        """,
        "" + LARGE_DIRECTORY);
    berth.ok("archive", "large", "/data/large");
  }

  @AfterEach
  void deleteBucket() {
    bucket.close();
  }

  @Test
  void theLinuxKernel() {
    Program guest =
        Program.of(directory, Checkout.ROOT.resolve("scripts/nfs-guest").toString())
            .withVariables(System.getenv())
            .withVariable("NFS_GUEST_TIMEOUT", "" + PATIENCE.toSeconds())
            .withTimeout(PATIENCE);
    try (NfsNode node = new NfsNode(berth);
        Running workload =
            guest.start(
                "" + node.port,
                "/data",
                node.mountOptions(),
                CLIENTS.resolve("nfs-workload").toString(),
                directory.resolve("tree.tar").toString(),
                "cd / && umount -i /nfs && mount -i /nfs && cd /nfs")) {
      disturb(workload, node);
    }
  }

  @Test
  void libnfs() {
    String source = CLIENTS.resolve("libnfs-mount.c").toString();
    shell.ok(
        "cc -Wall -Werror -D_FILE_OFFSET_BITS=64 -o libnfs-mount \"$0\" -lnfs -lfuse3", source);
    // The mount is in a namespace of its own, and so ends with the script.
    String script =
        """
        mkdir mnt; ./libnfs-mount "nfs://127.0.0.1/data?nfsport=$1&mountport=$1" mnt &
        trap "kill $!" EXIT
        until mountpoint -q mnt; do kill -0 $!; sleep 0.1; done
        (archive=$PWD/tree.tar; cd mnt; TMPDIR=$HOME "$0" "$archive" true)
        """;
    try (NfsNode node = new NfsNode(berth)) {
      node.mountOptions();
      Program isolated = Program.of(directory, "unshare", "--mount", "bash", "-euc", script);
      try (Running workload =
          isolated
              .withTimeout(PATIENCE)
              .start(CLIENTS.resolve("nfs-workload").toString(), "" + node.port)) {
        disturb(workload, node);
      }
    }
  }

  private void disturb(Running workload, NfsNode node) {
    for (String step : List.of("tar", "rsync", "rm")) {
      workload.awaitOutput("step " + step + "\n");
      awaitObjects(workload);
      assertThat(workload.out()).as("the step is still going").endsWith("step " + step + "\n");
      node.killAndRestart();
    }
    Result result = workload.await();
    assertThat(result.code()).as(result.out() + result.err()).isZero();
    assertThat(result.lines()).allMatch(line -> line.startsWith("step ")).endsWith("step done");
    node.close();
    Program reader = berth.withArguments("--lease-period", "1s");
    assertThat(reader.ok("ls", "/data").lines()).containsExactly("by-rsync", "by-tar");
    reader.ok("verify", "/data/by-tar", "--against", "tree");
    reader.ok("verify", "/data/by-rsync", "--against", "tree");
  }

  private void awaitObjects(Running workload) {
    Set<String> before = keys();
    workload.awaitThat(
        "new objects",
        () -> keys().stream().filter(key -> !before.contains(key)).count() >= OBJECTS_BEFORE_KILL);
  }

  private Set<String> keys() {
    return bucket.objects().stream().map(S3Object::key).collect(toSet());
  }
}
