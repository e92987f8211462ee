package dev.berth.prt.store;

import static dev.berth.prt.store.StoreTesting.assertFails;
import static dev.berth.prt.store.StoreTesting.await;
import static dev.berth.prt.store.StoreTesting.bytes;
import static dev.berth.prt.store.StoreTesting.keys;
import static dev.berth.prt.store.StoreTesting.noise;
import static dev.berth.prt.store.StoreTesting.putAll;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Errno;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The local store on a tmpfs of one mebibyte. Needs root. */
@Tag("external")
class LocalStoreDiskTest {
  @TempDir Path disk;
  private ObjectStore store;

  @BeforeEach
  void mount() throws Exception {
    store = new LocalStore(disk);
    run("mount", "-t", "tmpfs", "-o", "size=1m,nr_inodes=32", "tmpfs", disk.toString());
  }

  @AfterEach
  void unmount() throws Exception {
    store.close();
    run("umount", disk.toString());
  }

  private static void run(String... command) throws Exception {
    StoreProcess.output(new ProcessBuilder(command));
  }

  @Test
  void aFullDiskLosesNothingAndRecovers() {
    await(store.put("d/1", List.of(noise(700_000))));

    assertFails(store.put("d/2", List.of(noise(600_000))), Errno.ENOSPC)
        .contains(disk.toString(), "is full", "free some space");
    assertFails(store.putIfAbsent("j/1", noise(600_000)), Errno.ENOSPC);

    assertThat(disk.resolve(Staging.NAME)).isEmptyDirectory();
    assertThat(keys(store, "", "", 10)).containsExactly("d/1");
    assertThat(await(store.get("d/1"))).contains(noise(700_000));
    await(store.delete(List.of("d/1")));
    assertThat(await(store.putIfAbsent("j/1", noise(600_000)))).isTrue();
  }

  @Test
  void runningOutOfInodesLeavesNoLitter() {
    assertFails(store.putIfAbsent("a/".repeat(40) + "1", bytes("x")), Errno.ENOSPC);

    assertThat(disk.toFile().list()).containsExactly(Staging.NAME);
    assertThat(disk.resolve(Staging.NAME)).isEmptyDirectory();
  }

  @Test
  void aReadOnlyDiskCanBeRead() throws Exception {
    putAll(store, List.of("d/1"));
    run("mount", "-o", "remount,ro", disk.toString());

    assertFails(store.put("d/2", List.of()), Errno.EACCES).contains("read-only");
    assertThat(await(store.get("d/1"))).contains(bytes("d/1"));
  }

  @Test
  void namesTheDirectoryThatDeniesAccess() throws Exception {
    Path journals = Files.createDirectory(disk.resolve("j"));
    Files.setPosixFilePermissions(journals, PosixFilePermissions.fromString("r-x------"));
    ProcessBuilder writer = StoreProcess.builder(disk, "x", 1, 1);
    // Without this capability, root is bound by permissions like anyone.
    writer.command().addAll(0, List.of("setpriv", "--bounding-set=-dac_override"));

    assertThat(StoreProcess.output(writer))
        .contains("EACCES the store " + disk, "denies this user access to " + journals);
    assertThat(disk.resolve(Staging.NAME)).isEmptyDirectory();
  }
}
