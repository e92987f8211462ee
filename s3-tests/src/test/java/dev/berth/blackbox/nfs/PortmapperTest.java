package dev.berth.blackbox.nfs;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.blackbox.Checkout;
import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import dev.berth.blackbox.Running;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Everything runs in namespaces with their own loopback and /run, which need root. */
@Tag("external")
class PortmapperTest {
  private static final String SERVING = "locallocks";

  @TempDir Path directory;
  private Running namespaces;
  private Program inside;
  private Program serve;

  @BeforeEach
  void isolate() {
    String script =
        "ip link set lo up; mount -t tmpfs run /run; mkdir /run/rpcbind; echo ready; cat";
    namespaces = Program.of(directory, "unshare", "--net", "--mount", "sh", "-ec", script).start();
    namespaces.awaitOutput("ready");
    inside =
        Program.of(directory, "nsenter", "-t", "" + namespaces.process().pid(), "-n", "-m", "-w")
            .withJavaOptions(Checkout.quickStart());
    serve =
        inside.withArguments(
            Checkout.launcher().toString(), "serve", "--listen", "0", "--lease-period", "1s");
  }

  @AfterEach
  void end() {
    namespaces.close();
  }

  @Test
  void clientsFindTheDefaultExportThroughRpcbind() {
    try (Running rpcbind = startRpcbind();
        Running server = serve.start("--nfs")) {
      server.awaitOutput(SERVING);
      assertThat(registered()).containsExactly("100003 3 tcp 2049", "100005 3 tcp 2049");
      assertThat(inside.ok("showmount", "-e", "127.0.0.1").out()).containsPattern("/ .*127.0.0.1");

      inside.ok(Checkout.launcher().toString(), "mkdir", "-m", "777", "/open");
      inside.ok("nfs-cp", "/etc/passwd", "nfs://127.0.0.1/open/copy");
      assertThat(inside.ok("nfs-ls", "nfs://127.0.0.1/open").out())
          .containsPattern("65534 +65534 .* copy");
      inside.ok("sh", "-c", "nfs-cat nfs://127.0.0.1/open/copy | cmp - /etc/passwd");
      Result user = inside.run("setpriv", "--reuid=1234", "nfs-ls", "nfs://127.0.0.1/open");
      assertThat(user.out() + user.err()).contains("MNT3ERR_ACCES");
      assertThat(server.err()).contains("mounting /open from 127.0.0.1 failed", "add 'insecure'");

      assertThat(server.terminate().code()).isZero();
      assertThat(registered()).isEmpty();
    }
  }

  @Test
  void aLiveServersEntriesAreKeptAndADeadOnesAreReplaced() {
    try (Running rpcbind = startRpcbind();
        Running first = serve.start("--nfs", "2001")) {
      first.awaitOutput(SERVING);
      try (Running second = serve.start("--nfs", "2002")) {
        second.awaitOutput(SERVING);
        assertThat(second.terminate().err()).contains("another server has registered port 2001");
      }
      first.kill();
      assertThat(registered()).containsExactly("100003 3 tcp 2001", "100005 3 tcp 2001");
      try (Running third = serve.start("--nfs", "2003")) {
        third.awaitOutput(SERVING);
        assertThat(registered()).containsExactly("100003 3 tcp 2003", "100005 3 tcp 2003");
      }
    }
  }

  @Test
  void withoutAPortmapperThePrintedCommandsNameThePort() {
    try (Running server = serve.start("--json", "--nfs", "0", "--nfs-export", "/it's=*(rw)")) {
      server.awaitOutput("}\n");
      Result result = server.terminate();
      assertThat(result.err()).isEqualTo("berth: made the directory /it's to export it\n");
      JsonNode nfs = result.json().get("nfs");
      int port = nfs.get("port").asInt();
      for (String system : List.of("linux", "macos")) {
        String command = nfs.get("exports").get(0).get(system).asText();
        String words =
            inside.ok("bash", "-c", "sudo() { printf '%s\\n' \"$@\"; }; " + command).out();
        assertThat(words).contains(",port=" + port + ",mountport=" + port, "\n127.0.0.1:/it's\n");
      }
    }
  }

  private Running startRpcbind() {
    Running rpcbind = inside.start("rpcbind", "-f");
    rpcbind.awaitThat("answers", () -> inside.run("rpcinfo", "-p", "127.0.0.1").code() == 0);
    return rpcbind;
  }

  private List<String> registered() {
    return inside.ok("rpcinfo", "-p", "127.0.0.1").lines().stream()
        .map(line -> String.join(" ", List.of(line.strip().split(" +")).subList(0, 4)))
        .filter(line -> line.matches("10000[35] .*"))
        .sorted()
        .toList();
  }
}
