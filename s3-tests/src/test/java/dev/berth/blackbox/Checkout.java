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
}
