package dev.berth.blackbox.mount;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.CephBucket;
import dev.berth.blackbox.Result;
import dev.berth.blackbox.Running;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** Two nodes that mount one volume in Ceph, on {@code a} and {@code b}, for all of a class. */
abstract class TwoMounts {
  static Machine machine;

  private static CephBucket bucket;
  private static List<Running> mounts;

  @BeforeAll
  static void mountBoth(@TempDir Path home) {
    bucket = new CephBucket();
    machine = new Machine(home, bucket.variables());
    machine.shell("chmod 755 .");
    mounts = List.of(machine.mount("a"), machine.mount("b"));
  }

  @AfterAll
  static void bothEndWithoutAComplaint() {
    try (CephBucket emptied = bucket;
        Machine cleaned = machine) {
      for (Running mount : mounts) {
        Result end = mount.terminate();
        assertThat(end.err()).isEmpty();
        assertThat(end.code()).isZero();
      }
    }
  }
}
