package dev.berth.blackbox.console;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.blackbox.Checkout;
import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import dev.berth.blackbox.Running;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the scenarios in {@code s3-tests/clients/console}, on one of two nodes. */
@Tag("external")
class ConsoleTest {
  private static final Map<String, String> ROOT_KEY =
      Map.of("BERTH_ACCESS_KEY", "root", "BERTH_SECRET_KEY", "root/secret+");

  @Test
  void theConsoleWorksInChromium(@TempDir Path home) {
    Program berth = Program.berth(home).withVariables(ROOT_KEY);
    try (Running first = berth.start("serve", "--listen", "127.0.0.1:0")) {
      String url = first.awaitOutput("(http://\\S+)/_console/").group(1);
      try (Running second = berth.start("serve", "--listen", "127.0.0.1:0")) {
        JsonNode ann =
            berth.ok("key", "create", "ann", "--uid", "7", "--gids", "7", "--json").json();
        second.awaitOutput("/_console/");

        Result scenarios =
            Program.of(home, "node")
                .withVariables(ROOT_KEY)
                .withVariable("BERTH_URL", url)
                .withVariable("ANN_ACCESS_KEY", ann.get("accessKey").asText())
                .withVariable("ANN_SECRET_KEY", ann.get("secretKey").asText())
                .withVariable("NODE_PATH", inCheckout("target/clients/node_modules"))
                .withTimeout(Duration.ofMinutes(10))
                .run("--test-reporter=tap", inCheckout("s3-tests/clients/console/all.mjs"));

        assertThat(scenarios.code()).as("%s%s", scenarios.out(), scenarios.err()).isZero();
        assertThat(scenarios.out()).containsPattern("# pass [1-9]");
        assertThat(berth.ok("cat", "--snapshot", "kept/1", "/file").out()).isEqualTo("as it was");
      }
    }
  }

  private static String inCheckout(String path) {
    return Checkout.ROOT.resolve(path).toString();
  }
}
