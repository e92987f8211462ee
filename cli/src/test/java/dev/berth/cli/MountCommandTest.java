package dev.berth.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What is refused before anything is mounted. */
class MountCommandTest {
  @TempDir Path home;
  private Path store;
  private String mountpoint;
  private Cli cli;

  @BeforeEach
  void prepare() throws IOException {
    store = home.resolve("store");
    mountpoint = Files.createDirectory(home.resolve("mnt")).toString();
    cli = new Cli(store);
  }

  @Test
  void aBadMountpointCreatesNoVolume() throws IOException {
    Path file = Files.createFile(home.resolve("file"));
    Path link = Files.createSymbolicLink(home.resolve("link"), home);
    assertThat(cli.run("mount").code()).isEqualTo(2);
    assertThat(cli.run("mount", mountpoint + "/missing").err()).contains("make it first");
    assertThat(cli.run("mount", file.toString()).err()).contains("is not a directory");
    assertThat(cli.run("mount", link.toString()).err()).contains("would hide the store");
    assertThat(store).doesNotExist();
  }

  @Test
  void theVolumesDirectoryMustExist() {
    assertThat(cli.run("mount", mountpoint, "--path", "/data").err()).contains("no volume");
    cli.ok("init");
    Cli.Result missing = cli.run("mount", mountpoint, "--path", "/data");
    assertThat(missing.code()).isEqualTo(1);
    assertThat(missing.err()).contains("/data: no such file").hasLineCount(1);
  }
}
