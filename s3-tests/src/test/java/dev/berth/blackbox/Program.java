package dev.berth.blackbox;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * How to run a program: in a given directory, which is also its home, and with nothing of the
 * test's environment but the PATH. Immutable: each {@code with} method returns a copy.
 */
public record Program(
    Path directory, List<String> command, Map<String, String> environment, Duration timeout) {

  /** Returns {@code ./berth}. Its store is {@code berth-data} in the directory until it is set. */
  public static Program berth(Path directory) {
    return of(directory, Checkout.launcher().toString()).withJavaOptions(Checkout.quickStart());
  }

  /** Returns any other program, with its first arguments. If it is missing, the test fails. */
  public static Program of(Path directory, String... command) {
    Map<String, String> environment =
        Map.of(
            "PATH", System.getenv("PATH"),
            "HOME", directory.toString(),
            "JAVA_HOME", System.getProperty("java.home"),
            "AWS_EC2_METADATA_DISABLED", "true");
    return new Program(directory, List.of(command), environment, Duration.ofMinutes(2));
  }

  /** Adds arguments that come before those of each run. */
  public Program withArguments(String... arguments) {
    List<String> words = new ArrayList<>(command);
    words.addAll(List.of(arguments));
    return new Program(directory, List.copyOf(words), environment, timeout);
  }

  /** Adds flags for Berth's JVM to those that it has. */
  public Program withJavaOptions(String options) {
    return withVariable(
        "BERTH_JAVA_OPTS", environment.getOrDefault("BERTH_JAVA_OPTS", "") + " " + options);
  }

  public Program withVariable(String name, String value) {
    return withVariables(Map.of(name, value));
  }

  public Program withVariables(Map<String, String> variables) {
    Map<String, String> all = new HashMap<>(environment);
    all.putAll(variables);
    return new Program(directory, command, Map.copyOf(all), timeout);
  }

  /** Sets how long any wait for the program may last before the test fails. */
  public Program withTimeout(Duration timeout) {
    return new Program(directory, command, environment, timeout);
  }

  /** Starts the program and leaves its standard input open. */
  public Running start(String... arguments) {
    return new Running(withArguments(arguments));
  }

  /** Runs the program to its end, with no input. */
  public Result run(String... arguments) {
    try (Running running = start(arguments)) {
      return running.await();
    }
  }

  /** Runs the program, which must succeed. */
  public Result ok(String... arguments) {
    Result result = run(arguments);
    assertThat(result.code()).as("%s %s: %s", command, List.of(arguments), result.err()).isZero();
    return result;
  }

  /**
   * Returns a bash script, with {@code pipefail}, in which {@code "$0"} is this program. It is the
   * way to pipes, redirections and arguments that are not text.
   */
  public Program inShell(String script) {
    List<String> shell = List.of("bash", "-o", "pipefail", "-c", script, command.get(0));
    return new Program(directory, shell, environment, timeout);
  }
}
