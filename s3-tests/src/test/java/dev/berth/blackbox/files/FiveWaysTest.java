package dev.berth.blackbox.files;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.CephBucket;
import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import dev.berth.blackbox.Running;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayDeque;
import java.util.Base64;
import java.util.Deque;
import java.util.EnumSet;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each way in runs on a node of its own, and all share one volume in Ceph. */
@Tag("external")
class FiveWaysTest {
  private static final int OWNER = 1000;
  private static final int STRANGER = 1001;

  /** S3's own rules let both users do anything, so that only modes tell them apart. */
  private static final String POLICY =
      """
      {"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Action": "s3:*",
        "Principal": {"AWS": ["user1000", "user1001"]}, "Resource": "arn:aws:s3:::data/*"}]}
      """;

  @TempDir Path home;
  private final Deque<Runnable> cleaners = new ArrayDeque<>();
  private final Map<String, String> contents = new TreeMap<>();
  private Program berth;

  @BeforeEach
  void startNodes() {
    CephBucket bucket = new CephBucket();
    cleaners.push(bucket::close);
    berth =
        Program.berth(home)
            .withVariables(bucket.variables())
            .withVariables(Map.of("BERTH_ACCESS_KEY", "root", "BERTH_SECRET_KEY", "root-secret"));
    shell("chmod 755 .; mkdir mnt; \"$0\" mkdir /data");
    Running s3 = start("serve --listen 127.0.0.1:0");
    Running files = start("serve --listen 127.0.0.1:0");
    Running nfs =
        start(
            "serve --listen 127.0.0.1:0 --nfs 127.0.0.1:0 --nfs-no-portmapper"
                + " --nfs-export /data=127.0.0.1(rw,insecure)");
    cleaners.push(() -> berth.inShell("umount --force --lazy mnt").run());
    start("mount mnt --path /data").awaitOutput("Mounted ");
    berth =
        berth.withVariables(
            Map.of(
                "s3",
                s3.awaitOutput("--endpoint-url (\\S+) ").group(1),
                "fs",
                files.awaitOutput("--endpoint-url (\\S+) ").group(1) + "/_fs",
                "port",
                nfs.awaitOutput("mountport=(\\d+),").group(1),
                "policy",
                POLICY));
    shell(
        """
        chown 1000:1000 mnt; chmod 755 mnt
        for id in 1000 1001; do
          echo secret-$id | "$0" key create user$id --uid $id --gids $id --access-key key$id
        done
        curl -fsS -u root:root-secret --aws-sigv4 aws:amz:us-east-1:s3 -X PUT -d "$policy" \\
          -H x-amz-content-sha256:UNSIGNED-PAYLOAD "$s3/data?policy"
        """);
  }

  @AfterEach
  void stopNodes() {
    cleaners.forEach(Runnable::run);
  }

  @Test
  void whatOneWayWritesTheOthersReadUnderTheSamePermissions() throws IOException {
    for (Way way : Way.values()) {
      Result written = way.write(berth, OWNER, prepare(way.name()));
      assertThat(written.code()).as("%s: %s", way, written).isZero();
    }
    assertThat(shell("stat -c %u:%g mnt/*").lines()).hasSize(5).containsOnly("1000:1000");

    setModes("644");
    assertEveryWayReads(STRANGER);
    setModes("600");
    assertEveryWayReads(OWNER);
    for (Way way : Way.values()) {
      contents.keySet().forEach(name -> assertDenied(way, way.read(berth, STRANGER, name)));
    }

    prepare("intruder");
    for (Way way : EnumSet.complementOf(EnumSet.of(Way.ARCHIVE))) {
      assertDenied(way, way.write(berth, STRANGER, "intruder"));
    }
    assertThat(shell("ls mnt").lines()).doesNotContain("intruder");
  }

  @Test
  void noWayChangesALaminatedFileOrPassesAQuota() throws IOException {
    prepare("fixed");
    shell(
        "cp fixed mnt; chown 1000 mnt/fixed; curl -fsS -u key1000:secret-1000 -X POST \"$fs/data/fixed?op=laminate\"");
    Files.writeString(home.resolve("fixed"), "changed");
    for (Way way : Way.values()) {
      assertThat(way.write(berth, OWNER, "fixed").code())
          .as("replacing through %s", way)
          .isNotZero();
    }
    assertThat(shell("cat mnt/fixed").out()).isEqualTo(contents.get("fixed"));

    shell("rm -r in mnt/fixed; \"$0\" quota set data --bytes 1000K");
    assertThat(shell("df --output=size -k mnt").lines())
        .last()
        .asString()
        .isEqualToIgnoringWhitespace("1000");
    prepare("large");
    for (Way way : Way.values()) {
      Result refused = way.write(berth, OWNER, "large");
      assertThat(refused.code()).as("overfilling through %s", way).isNotZero();
      // This NFS client does not say why a write has failed.
      assertThat(way == Way.NFS || (refused.out() + refused.err()).contains("quota"))
          .as("%s", refused)
          .isTrue();
      assertThat(
              Long.parseLong(
                  shell("find mnt -type f -exec cat {} + | wc -c; rm -f mnt/*").out().strip()))
          .isLessThanOrEqualTo(1000 * 1024);
    }
  }

  /** Makes a local file of text that spans several blocks and requests. */
  private String prepare(String name) throws IOException {
    byte[] bytes = new byte[1_000_001];
    new Random(name.hashCode()).nextBytes(bytes);
    contents.put(name, Base64.getEncoder().encodeToString(bytes));
    Files.writeString(home.resolve(name), contents.get(name));
    Files.setPosixFilePermissions(home.resolve(name), PosixFilePermissions.fromString("rw-r--r--"));
    return name;
  }

  private void setModes(String mode) {
    shell("chmod " + mode + " mnt/*; rm -rf restored; \"$0\" restore /data restored");
  }

  private void assertEveryWayReads(int uid) {
    for (Way way : Way.values()) {
      contents.forEach(
          (name, text) -> {
            Result read = way.read(berth, uid, name);
            assertThat(read.code() == 0 && read.out().equals(text))
                .as("%s reads what %s wrote: %s", way, name, read.err())
                .isTrue();
          });
    }
  }

  private static void assertDenied(Way way, Result attempt) {
    assertThat(attempt.code()).as("the exit code through %s", way).isNotZero();
    assertThat(attempt.out() + attempt.err()).hasSizeLessThan(1000).contains(way.denial);
  }

  private Running start(String arguments) {
    Running node = berth.start(arguments.split(" ", -1));
    cleaners.push(node::close);
    return node;
  }

  private Result shell(String script) {
    return berth.inShell("set -e\n" + script).ok();
  }
}
