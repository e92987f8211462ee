package dev.berth.blackbox.mount;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Result;
import dev.berth.blackbox.Running;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** How a mount begins and ends, on the embedded store. */
@Tag("external")
class LifeTest {
  @TempDir Path home;
  private Machine machine;

  @BeforeEach
  void prepare() {
    machine = new Machine(home, Map.of());
  }

  @AfterEach
  void cleanUp() {
    machine.close();
  }

  @Test
  void unmountingCommitsEverything() {
    machine.berth.ok("mkdir", "/data");
    Running mount = machine.mount("m", "--path", "/data");
    machine.shell("mkdir m/d; echo text > m/d/f; umount m");
    assertThat(mount.await().code()).isZero();
    assertThat(machine.berth.ok("cat", "/data/d/f").out()).isEqualTo("text\n");
  }

  @Test
  void aReadOnlyMountRefusesChangesButTakesLocks() {
    machine.shell("mkdir source; echo text > source/f; \"$0\" archive source /data");
    Running mount = machine.mount("m", "--read-only");
    String script = "flock m/data/f cat m/data/f; test ! -w m/data; touch m/new 2>&1 || true";
    assertThat(machine.shell(script).out()).startsWith("text\n").contains("Read-only file system");
    assertThat(mount.terminate().code()).isZero();
  }

  @Test
  void sigtermCommitsOpenAndMappedFilesAndUnmountsThoughBusy() throws IOException {
    Running mount = machine.mount("m");
    String program =
        """
        file = os.open('m/f', os.O_CREAT | os.O_RDWR); os.write(file, b'written ......')
        mapping = mmap.mmap(file, 0); mapping[8:] = b'mapped'
        print('ready'); sys.stdin.read()
        try: os.write(file, b'late')
        except OSError as e: print(errno.errorcode[e.errno])
        """;
    try (Running busy = machine.pythonProgram(program).start()) {
      busy.awaitOutput("ready");
      assertThat(mount.terminate().code()).isZero();
      assertThat(busy.await().lines()).containsExactly("ready", "ENOTCONN");
    }
    assertThat(Files.readString(Path.of("/proc/mounts"))).doesNotContain(home.toString());
    assertThat(machine.berth.ok("cat", "/f").out()).isEqualTo("written mapped");
  }

  @Test
  void whatWasSyncedSurvivesAKillAndTheNextMountClearsTheDeadOne() {
    Running mount = machine.mount("m", "--lease-period", "1s");
    machine.python(
        """
        os.makedirs('m/new/path')
        file = os.open('m/new/path/draft', os.O_CREAT | os.O_WRONLY)
        os.write(file, b'fsync '); os.fsync(file)
        os.rename('m/new/path/draft', 'm/new/f'); os.fsync(os.open('m/new', os.O_RDONLY))
        os.write(os.open('m/new/f', os.O_WRONLY | os.O_APPEND | os.O_DSYNC), b'O_DSYNC')
        os.kill(%d, signal.SIGKILL)
        """
            .formatted(mount.process().pid()));
    mount.await();
    machine.mount("m");
    assertThat(machine.shell("cat m/new/f").out()).isEqualTo("fsync O_DSYNC");
    Result second = machine.berth.run("mount", "m");
    assertThat(second.code()).isEqualTo(1);
    assertThat(second.err()).contains("unmount it first").hasLineCount(1);
  }

  @Test
  void aFailedBackgroundWriteIsReportedByFsyncAndByTheExitCode() {
    machine.unmountAtEnd("disk");
    machine.shell("mkdir disk; mount -t tmpfs -o size=1M none disk");
    Running mount = machine.mount("m", "--store", "disk/store", "--store-patience", "200ms");
    String program =
        """
        file = os.open('m/f', os.O_CREAT | os.O_WRONLY)
        os.write(file, os.urandom(2 << 20))
        try: os.fsync(file)
        except OSError as e: print(errno.errorcode[e.errno])
        """;
    assertThat(machine.python(program).out()).isEqualTo("ENOSPC\n");
    Result end = mount.terminate();
    assertThat(end.code()).isEqualTo(1);
    assertThat(end.err()).containsPattern("full|No space");
  }

  @Test
  void damagedDataIsAnErrorAndItsObjectIsLogged() {
    machine.shell(
        """
        mkdir source; head -c 3M /dev/urandom > source/f; "$0" archive source /data
        object=$(find berth-data -type f -size +1M | head -n 1)
        printf damage | dd of=$object bs=1 seek=100000 conv=notrunc status=none
        """);
    Running mount = machine.mount("m");
    assertThat(machine.berth.inShell("cmp source/f m/data/f").run().err())
        .contains("m/data/f: Input/output error");
    assertThat(mount.terminate().err()).containsPattern("inode \\d+: .*d/\\w+");
  }

  @Test
  void aStalledMountsLostWriteIsReportedByClose() {
    Running stalled = machine.mount("a", "--lease-period", "1s");
    machine.mount("b", "--lease-period", "1s");
    String program =
        """
        file = os.open('a/f', os.O_CREAT | os.O_WRONLY); os.fsync(file)
        os.write(file, b'buffered'); os.kill(%1$d, signal.SIGSTOP)
        with open('b/f', 'w') as other: other.write('newer'); other.flush(); os.fsync(other)
        os.kill(%1$d, signal.SIGCONT)
        try: os.close(file)
        except OSError as e: print(errno.errorcode[e.errno])
        print(open('a/f').read())
        """;
    assertThat(machine.python(program.formatted(stalled.process().pid())).lines())
        .containsExactly("EIO", "newer");
  }

  /** The user gets a device node of its own, and one capability to read the checkout. */
  @Test
  void anOrdinaryUserCreatesMountsWritesAndUnmounts() throws IOException {
    Files.writeString(
        home.resolve("script"),
        """
        mkdir dev m; mount -t tmpfs none dev; mknod -m 666 dev/fuse c 10 229
        mount --bind dev/fuse /dev/fuse; mount --bind /dev/null /etc/fuse.conf; chown 65534 . m
        user='setpriv --reuid 65534 --regid 65534 --clear-groups
          --inh-caps +dac_read_search --ambient-caps +dac_read_search'
        start() { coproc $user "$0" mount m; pid=$!; read -u ${COPROC[0]}; }
        start; $user bash -c 'echo text > m/f; stat -c %u m m/f'
        cat m/f 2>&1 || true
        $user fusermount3 -u m; wait $pid
        start; $user cat m/f; exec 3< <($user bash -c 'cd m; echo; exec sleep 60'); read -u 3
        kill $pid; wait $pid; kill $!; grep -c "$PWD/m " /proc/mounts || true
        $user "$0" mount m --allow-other 2>&1 || true
        """);
    Result result = machine.shell("unshare --mount bash -ec \"$(cat script)\" \"$0\"");
    assertThat(result.lines())
        .startsWith("65534", "65534", "cat: m/f: Permission denied", "text", "0")
        .hasSize(6);
    assertThat(result.lines().get(5)).contains("berth: cannot mount on", "user_allow_other");
  }
}
