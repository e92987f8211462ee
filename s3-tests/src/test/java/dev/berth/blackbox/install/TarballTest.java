package dev.berth.blackbox.install;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Checkout;
import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What {@code mvn package} made, unpacked by root elsewhere. */
@Tag("external")
class TarballTest {
  @TempDir static Path directory;
  private static String tarball;

  @BeforeAll
  static void unpack() {
    String version = Program.berth(directory).ok("--version").out().strip().replace(' ', '-');
    tarball = Checkout.ROOT.resolve("cli/target/" + version + ".tar.gz").toString();
    assertThat(Path.of(tarball)).as("the tarball; run 'mvn package' first").exists();
    Program.of(directory, "tar", "--strip-components=1", "-xf", tarball).ok();
  }

  @Test
  void anUnprivilegedUserArchivesServesAndRestoresOnEveryJava() {
    Result result =
        Program.of(directory, Checkout.ROOT.resolve("scripts/try-install").toString())
            .withJavaOptions("-XX:TieredStopAtLevel=1")
            .ok(tarball);

    System.out.print(result.out());
    assertThat(result.lines()).isNotEmpty().allMatch(line -> line.startsWith("ok: "));
    assertThat(result.err()).as("warnings").isEmpty();
  }

  @Test
  void aTemporaryDirectoryThatRunsNothingIsNamed() {
    String script =
        "mkdir noexec; mount -t tmpfs -o noexec none noexec; bin/berth archive share/man /man";
    Result result =
        Program.of(directory, "unshare", "--mount", "sh", "-ec", script)
            .withJavaOptions("-XX:TieredStopAtLevel=1 -Djava.io.tmpdir=noexec -Djna.tmpdir=noexec")
            .run();

    assertThat(result.code()).isEqualTo(1);
    assertThat(result.err()).contains("cannot load a native library", "-Djna.tmpdir=DIR");
  }

  @Test
  void onlyRootCanChangeItAndAllCanReadIt() {
    assertThat(Program.of(directory, "tar", "--numeric-owner", "-tvf", tarball).ok().lines())
        .allMatch(line -> line.matches("(.rwxr-xr-x|-rw-r--r--) 0/0 .*"));
  }

  @Test
  void manFindsThePageBesideTheProgram() {
    Result page =
        Program.of(directory, "man", "--warnings", "berth")
            .withVariable("PATH", directory.resolve("bin") + ":" + System.getenv("PATH"))
            .ok();

    assertThat(page.out()).contains("berth archive [OPTIONS] SOURCE PATH", "--store-endpoint URL");
    assertThat(page.err()).isEmpty();
  }

  @Test
  void systemdAcceptsTheUnit() {
    String script =
        """
        mount -t tmpfs none /usr/local/bin; ln -s "$PWD/bin/berth" /usr/local/bin
        MANPATH=$PWD/share/man systemd-analyze verify share/berth/berth.service 2>&1
        """;

    assertThat(Program.of(directory, "unshare", "--mount", "sh", "-ec", script).run())
        .isEqualTo(new Result(0, "", ""));
  }
}
