package dev.berth.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What {@code serve} refuses before it serves NFS. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class NfsFlagsTest {
  @TempDir Path directory;

  @Test
  void mistakesAreRefusedBeforeAVolumeIsMade() throws IOException {
    Path config = Files.writeString(directory.resolve("conf"), "nfs = 0\nnfs-export = /a=*(wr)\n");
    assertRefused(2, "--nfs takes HOST:PORT", "--nfs", "somewhere");
    assertRefused(2, "--nfs-export needs --nfs", "--nfs-export", "/=*");
    assertRefused(2, "--nfs-export '/a': expected PATH=", "--nfs", "0", "--nfs-export", "/a");
    assertRefused(2, "'wr' is not supported", "--config", config.toString());
    assertThat(directory.resolve("store")).doesNotExist();
  }

  @Test
  void onlyADirectoryCanBeExported() throws IOException {
    Path source = Files.createDirectory(directory.resolve("source"));
    Files.createSymbolicLink(source.resolve("link"), Path.of("."));
    cli().ok("archive", source.toString(), "/data");
    assertRefused(1, "link is not a directory", "--nfs", "0", "--nfs-export", "/data/link/x=*(rw)");
  }

  private void assertRefused(int code, String message, String... flags) {
    Stream<String> serve = Stream.of("serve", "--listen", "0", "--nfs-no-portmapper");
    Cli.Result result = cli().run(Stream.concat(serve, Stream.of(flags)).toArray(String[]::new));
    assertThat(result.err()).contains(message);
    assertThat(result.code()).isEqualTo(code);
  }

  private Cli cli() {
    return new Cli(directory.resolve("store"));
  }
}
