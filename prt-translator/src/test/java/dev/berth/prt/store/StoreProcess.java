package dev.berth.prt.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.BerthException;
import dev.berth.prt.runtime.Futures;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/**
 * Another process on a store. Given a location, a name, a count and a size, it says "ready", waits
 * for the end of its input, tries to claim that many keys, and prints those that it has won.
 */
final class StoreProcess {
  private StoreProcess() {}

  static String key(int index) {
    return "j/" + index % 7 + "/" + index;
  }

  static byte[] content(String name, int repeats) {
    return name.repeat(repeats).getBytes(UTF_8);
  }

  /** Prepares the process, with no AWS setting of this machine and no instance metadata. */
  static ProcessBuilder builder(Object location, String name, int count, int repeats) {
    ProcessBuilder builder =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-Xmx128m",
            "-cp",
            System.getProperty("java.class.path"),
            StoreProcess.class.getName());
    builder.command().addAll(List.of("" + location, name, "" + count, "" + repeats));
    builder.environment().clear();
    builder.environment().put("AWS_EC2_METADATA_DISABLED", "true");
    builder.environment().put("AWS_CONFIG_FILE", "/dev/null");
    builder.environment().put("AWS_SHARED_CREDENTIALS_FILE", "/dev/null");
    return builder.redirectErrorStream(true);
  }

  /** Runs a process to its end and returns what it printed. */
  static String output(ProcessBuilder builder) throws IOException, InterruptedException {
    Process process = builder.redirectErrorStream(true).start();
    process.getOutputStream().close();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    return output;
  }

  public static void main(String[] arguments) throws IOException {
    try (ObjectStore store = Stores.open(arguments[0], null, null, null)) {
      byte[] content = content(arguments[1], Integer.parseInt(arguments[3]));
      System.out.println("ready");
      System.in.readAllBytes();
      for (int i = 0; i < Integer.parseInt(arguments[2]); i++) {
        if (Futures.join(store.putIfAbsent(key(i), content))) {
          System.out.println(key(i));
        }
      }
    } catch (BerthException e) {
      System.out.println(e.errno() + " " + e.getMessage());
    }
  }
}
