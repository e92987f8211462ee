package dev.berth.blackbox.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A network namespace with only its own loopback stands for another machine. It needs root. */
@Tag("external")
class UnreachableTest {
  @TempDir Path directory;

  @Test
  void aLiveManagerThatCannotBeReachedIsNamedAndKeepsItsJob() {
    Program berth = Program.berth(directory).withArguments("--lease-period", "2s");
    try (Node node = new Node(berth)) {
      Result elsewhere =
          berth
              .inShell(
                  "unshare --net sh -c 'ip link set lo up && exec \"$0\" mkdir --lease-period 2s /lost' \"$0\"")
              .run();

      assertThat(elsewhere.code()).as(elsewhere.err()).isEqualTo(1);
      assertThat(elsewhere.err())
          .contains("is alive but cannot be reached", "--advertise")
          .hasLineCount(1)
          .matches(node::isNamedIn);
      assertThat(berth.ok("status", "--json").json().get("manager").asText())
          .matches(node::isNamedIn);
      assertThat(berth.ok("ls").out()).isEmpty();
    }
  }
}
