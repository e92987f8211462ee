package dev.berth.fuzz;

import java.io.IOException;
import java.lang.reflect.Constructor;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The entry points that Jazzer looks for. Its argument is the class of a {@link FuzzTarget}. */
public final class Driver {
  private static FuzzTarget target;

  private Driver() {}

  public static void fuzzerInitialize(String[] arguments)
      throws IOException, ReflectiveOperationException {
    Constructor<?> constructor = Class.forName(arguments[0]).getDeclaredConstructor();
    constructor.setAccessible(true);
    target = (FuzzTarget) constructor.newInstance();
    List<byte[]> seeds = target.seeds();
    for (int i = 0; i < seeds.size(); i++) {
      Files.write(Path.of("target/corpus", target.name(), "seed-" + i), seeds.get(i));
      // Classes are instrumented as they load, which would count against the first input's time.
      target.check(seeds.get(i));
    }
  }

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    target.check(input);
  }
}
