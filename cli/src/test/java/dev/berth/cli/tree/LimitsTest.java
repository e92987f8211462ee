package dev.berth.cli.tree;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

/** {@code laminate} and {@code quota}. */
class LimitsTest extends TreeFixture {
  @Test
  void laminateTakesFilesOrTrees() {
    refused("laminate /d", "add -r");
    refused("laminate /link", "not a regular file");
    ok("laminate /d/a");
    assertThat(ok("stat /d/a")).contains("    Type: file, laminated");
    refused("cp /d/sub/b /d/a", "laminated");

    assertThat(ok("laminate -r --json /"))
        .hasSize(2)
        .allMatch(line -> line.contains("\"laminated\":true"));
    ok("rm -r /d");
  }

  @Test
  void quotaSetsOneLimitAtATime() {
    assertThat(ok("quota set d --bytes 1K --json"))
        .containsExactly("{\"bucket\":\"d\",\"bytes\":7,\"inodes\":3,\"maxBytes\":1024}");
    assertThat(ok("quota set /d --inodes 3")).containsExactly("7 B of 1.0 KiB\t3 of 3 inodes\td");
    refused("mkdir /d/more", "quota of 3 inodes");
    assertThat(ok("quota recount")).isEqualTo(ok("quota list d")).isEqualTo(ok("quota list"));

    ok("quota set d --inodes none");
    ok("mkdir /d/more");
    ok("quota remove d");
    assertThat(ok("quota list")).isEmpty();
  }

  @Test
  void quotaNamesWhatIsWrong() {
    refused("quota set missing --bytes 1", "there is no top-level directory 'missing'");
    refused("quota remove d", "has no quota");
    for (String line :
        List.of(
            "quota set d",
            "quota set d/sub --bytes 1",
            "quota set d --inodes 1.5",
            "quota list --bytes 1",
            "quota grow d")) {
      assertThat(cli.run(line.split(" ", -1)).code()).as(line).isEqualTo(2);
    }
  }

  @Test
  void mvSaysWhyATreeCannotLeave() {
    ok("quota set d --bytes 1K");
    refused("mv /d/sub /e", "copy it instead");
  }
}
