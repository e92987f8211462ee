package dev.berth.blackbox.mount;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Running;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The cache on a small disk of its own, shared by real processes. */
@Tag("external")
class CacheTest {
  /** Zeroes the stored data behind Berth's back, so that only the cache can give it. */
  private static final String SPOIL_STORE =
      """
      for pack in $(find berth-data/d -type f); do
        cp -p $pack kept; truncate -s 0 $pack; truncate -r kept $pack; touch -r kept $pack
      done
      """;

  @TempDir Path home;

  @Test
  void aRunningMountReadsWhatIsWarmedAndTheNextOneTooThoughTheDiskFills() {
    try (Machine machine = new Machine(home, Map.of())) {
      machine.shell("mkdir disk source; mount -t tmpfs -o size=24M none disk");
      machine.unmountAtEnd("disk");
      machine.shell("head -c 6M /dev/urandom > source/f; \"$0\" archive source /data");
      Running mount = machine.mount("m", "--cache-dir", "disk", "--lease-period", "1s");
      machine.berth.ok("warm", "/data", "--cache-dir", "disk");
      machine.shell(SPOIL_STORE + "cmp source/f m/data/f");
      mount.kill();

      machine.shell("cat /dev/zero > disk/filler 2> /dev/null || true");
      Running next = machine.mount("n", "--cache-dir", "disk", "--memory", "16M");
      machine.shell(
          """
          cmp source/f n/data/f
          head -c 24M /dev/urandom | tee burst > n/burst; sync n/burst; cmp burst n/burst
          """);
      assertThat(next.terminate().code()).isZero();
    }
  }
}
