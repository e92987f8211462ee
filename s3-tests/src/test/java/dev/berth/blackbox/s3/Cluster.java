package dev.berth.blackbox.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Program;
import java.nio.file.Path;
import org.assertj.core.util.Files;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Two servers on one store. They start on first use, and serve all the tests of a run. */
final class Cluster implements AutoCloseable {
  final Server first;
  final Server second;
  private final Path directory = Files.newTemporaryFolder().toPath();
  private int firstLogSeen;
  private int secondLogSeen;

  private Cluster() {
    Program berth = Program.berth(directory).withJavaOptions("-Xmx512m");
    first = new Server(berth);
    try {
      second = new Server(berth);
    } catch (RuntimeException | AssertionError e) {
      first.close();
      throw e;
    }
  }

  static Cluster of(ExtensionContext context) {
    return context
        .getRoot()
        .getStore(ExtensionContext.Namespace.GLOBAL)
        .getOrComputeIfAbsent(Cluster.class, unused -> new Cluster(), Cluster.class);
  }

  /** Clients retry after a 500, so only the log shows that there was one since the last call. */
  void assertNothingWasLogged() {
    String firstNews = first.process.err().substring(firstLogSeen);
    String secondNews = second.process.err().substring(secondLogSeen);
    firstLogSeen += firstNews.length();
    secondLogSeen += secondNews.length();
    assertThat(firstNews + secondNews).as("the servers' logs").isEmpty();
  }

  @Override
  public void close() {
    second.close();
    first.close();
    Program.of(directory.getParent(), "rm", "-r", directory.toString()).ok();
  }
}
