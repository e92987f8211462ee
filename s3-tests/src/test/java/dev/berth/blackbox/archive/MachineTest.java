package dev.berth.blackbox.archive;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Result;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Full disks, ordinary users and terminals. It needs root, unshare, setpriv and script. */
@Tag("external")
class MachineTest extends Workplace {
  /** Runs a script with a small disk at {@code small}, which vanishes with the script. */
  private Result withSmallDisk(String script) throws IOException {
    Files.writeString(
        home.resolve("script"), "mkdir small; mount -t tmpfs -o size=4M none small\n" + script);
    return berth.inShell("unshare --mount bash -ec \"$(cat script)\" \"$0\"").ok();
  }

  @Test
  void aFullStoreFailsClearlyRemovesNothingAndRecovers() throws IOException {
    generate(200, 100_000, 1);
    Map<Path, String> before = describe("source");
    Result result =
        withSmallDisk(
            """
            export BERTH_STORE=small/store
            "$0" archive source/d0/e0 /acknowledged > /dev/null
            "$0" archive source /x --remove-source --lease-period 1s --store-patience 1s || echo "code $?"
            mount -o remount,size=64M small
            "$0" verify /acknowledged --against source/d0/e0
            "$0" archive source /x && "$0" restore /x restored
            """);
    assertThat(result.out()).startsWith("code 1\n");
    assertThat(result.err()).containsPattern("full|No space").hasLineCount(1);
    assertThat(describe("source")).isEqualTo(before);
    assertThat(describe("restored")).isEqualTo(before);
  }

  @Test
  void aFullTargetFailsClearlyAndHoldsOnlyWholeFiles() throws IOException {
    generate(200, 100_000, 2);
    berth.ok("archive", "source", "/x");
    Result result =
        withSmallDisk("\"$0\" restore /x small || echo \"code $?\"; cp -a small partial");
    assertThat(result.out()).isEqualTo("code 1\n");
    assertThat(result.err()).contains("No space left on device").hasLineCount(1);
    Map<Path, String> files = describe("partial");
    files.values().removeIf(facts -> !facts.contains("bytes"));
    assertThat(files).isNotEmpty();
    assertThat(describe("source")).containsAllEntriesOf(files);
  }

  @Test
  void anOrdinaryUserRestoresAsCpDoes() throws IOException {
    // The one capability lets the user read the checkout, wherever that is.
    Result result =
        shell(
            """
            cd source; mkdir locked; echo a > locked/setuid; echo b > group; ln group locked/link
            chown 7:8 locked/setuid; chown 7:9 group; chmod 6755 locked/setuid; chmod 555 locked
            setfattr -n trusted.t -v 1 group; cd ..
            "$0" archive source /x; chown -R 65534 . --from=0
            user='setpriv --reuid 65534 --regid 65534 --groups 9
              --inh-caps +dac_read_search --ambient-caps +dac_read_search'
            $user cp -a source expected
            $user "$0" restore /x restored
            """);
    assertThat(describe("restored")).isEqualTo(describe("expected"));
    assertThat(result.err()).contains("only root may give files away", "trusted.t").hasLineCount(2);
  }

  @Test
  void aTerminalShowsABarWithTheRateAndTheTimeLeft() throws IOException {
    generate(100, 40_000, 3);
    String screen =
        shell("B=$0 script -qec '\"$B\" archive source /x --bwlimit 1M' /dev/null").out();
    assertThat(screen).containsPattern("\\[#+ +] +\\d+% .*iB/s +0:\\d\\d left");
    assertThat(screen).contains("\r\033[KArchived 100 files");
  }
}
