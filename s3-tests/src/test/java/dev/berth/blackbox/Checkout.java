package dev.berth.blackbox;

import java.nio.file.Path;
import java.time.Duration;

/** The source tree under test. */
public final class Checkout {
  /** Maven runs a module's tests in the module's directory. */
  public static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

  private static boolean built;

  private Checkout() {}

  /** Returns the launcher, having let it build: {@code mvn test} packages nothing. */
  public static synchronized Path launcher() {
    Path launcher = ROOT.resolve("berth");
    if (!built) {
      Program.of(ROOT, launcher.toString())
          .withVariables(System.getenv())
          .withTimeout(Duration.ofMinutes(10))
          .ok("--version");
      built = true;
    }
    return launcher;
  }

  /**
   * Returns JVM flags for processes that end before the optimising compiler has earned the time
   * that it takes. With {@code -Dtests.jvm=} there are none, which is how to measure.
   */
  public static String quickStart() {
    return "".equals(System.getProperty("tests.jvm")) ? "" : "-XX:TieredStopAtLevel=1";
  }
}
