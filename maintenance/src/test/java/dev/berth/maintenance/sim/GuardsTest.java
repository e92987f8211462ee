package dev.berth.maintenance.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The simulation has teeth: with any one guard cut out of the real source, some seed fails. Each
 * mutant is compiled here and run in a class loader of its own.
 */
class GuardsTest {
  private static final int MAX_SEEDS = 2000;

  /** A guard, and the text to put in its place. White space in {@code code} matches any. */
  private record Guard(String name, String file, String code, String without) {
    @Override
    public String toString() {
      return name;
    }
  }

  static Stream<Guard> guards() {
    String journal = "journal/src/main/java/dev/berth/journal/Journal.java";
    String leader = "client/src/main/java/dev/berth/client/leader/";
    return Stream.of(
        new Guard("fencing", journal, "if (!won) {", "if (false) {"),
        new Guard(
            "keeping the fence in a freed slot",
            journal,
            "if (!segment.author().fence()) {",
            "if (true) {"),
        new Guard(
            "knowing one's own write by its nonce",
            "prt-translator/src/main/java/dev/berth/prt/format/NumberedLog.java",
            "holds(it, key, record)",
            "kind != Kind.SEGMENT && holds(it, key, record)"),
        new Guard(
            "the loop check",
            leader + "Renames.java",
            "if (above.equals(directory.id())) {",
            "if (false) {"),
        new Guard(
            "receipts",
            leader + "Answers.java",
            "needsReceipt ? Receipt.find(rows, call)",
            "false ? Receipt.find(rows, call)"),
        new Guard(
            "the cut",
            "journal/src/main/java/dev/berth/journal/Replays.java",
            "decisions::settle, cut.number(), cut.number()",
            "decisions::peek, 0, Long.MAX_VALUE"),
        new Guard(
            "the floor under what is being written",
            "prt-translator/src/main/java/dev/berth/prt/data/Holds.java",
            "floor = Math.min(floor, hold.floor);",
            ""),
        new Guard(
            "recalling loans", leader + "Loans.java", "if (left.isNegative()) {", "if (true) {"));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("guards")
  void theSimulationFailsWithout(Guard guard, @TempDir Path classes) throws Exception {
    Path original = Path.of("..", guard.file());
    String source = Files.readString(original).replaceAll("(?m)//.*$", "").replaceAll("\\s+", " ");
    assertThat(source).containsOnlyOnce(guard.code());
    Path mutant =
        Files.writeString(
            classes.resolve(original.getFileName()), source.replace(guard.code(), guard.without()));
    String classPath = System.getProperty("java.class.path");
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(
                    null,
                    null,
                    null,
                    "-proc:none",
                    "-cp",
                    classPath,
                    "-d",
                    classes.toString(),
                    mutant.toString()))
        .isZero();

    try (URLClassLoader loader = mutantLoader(classes, classPath)) {
      String failure = firstFailure(loader);
      System.out.println("Without " + guard + ": " + failure);
      assertThat(failure).isNotNull();
    }
  }

  private static String firstFailure(ClassLoader loader) throws ReflectiveOperationException {
    for (long seed = 0; seed < MAX_SEEDS; seed++) {
      try {
        loader
            .loadClass(Simulation.class.getName())
            .getMethod("run", long.class)
            .invoke(null, seed);
      } catch (InvocationTargetException e) {
        assertThat(e.getCause()).isInstanceOf(AssertionError.class);
        assertThat(Simulation.run(seed)).as("the same seed with the guard").isNotEmpty();
        return "seed "
            + seed
            + ", "
            + e.getCause().getCause().toString().lines().findFirst().orElseThrow();
      }
    }
    return null;
  }

  /** Loads Berth's classes afresh, the mutant first, and shares the libraries. */
  private static URLClassLoader mutantLoader(Path classes, String classPath) throws IOException {
    List<URL> urls = new ArrayList<>(List.of(classes.toUri().toURL()));
    for (String entry : classPath.split(File.pathSeparator, -1)) {
      urls.add(Path.of(entry).toUri().toURL());
    }
    ClassLoader libraries =
        new ClassLoader(GuardsTest.class.getClassLoader()) {
          @Override
          protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (name.startsWith("dev.berth.")) {
              throw new ClassNotFoundException(name);
            }
            return super.loadClass(name, resolve);
          }
        };
    return new URLClassLoader(urls.toArray(new URL[0]), libraries);
  }
}
