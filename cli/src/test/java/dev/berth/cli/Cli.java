package dev.berth.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Runs commands inside the test's JVM. {@link Arguments#encode} passes bytes that are not text. */
public final class Cli {
  /** How a command ended, and what it printed. */
  public record Result(int code, Bytes outBytes, String err) {
    public String out() {
      return new String(outBytes.toArray(), UTF_8);
    }

    public List<String> lines() {
      return out().lines().toList();
    }
  }

  private final Map<String, String> environment = new HashMap<>();
  private byte[] input = new byte[0];

  public Cli(Path store) {
    environment.put("BERTH_STORE", store.toString());
  }

  public Cli variable(String name, String value) {
    environment.put(name, value);
    return this;
  }

  public Cli input(byte[] bytes) {
    input = bytes.clone();
    return this;
  }

  public Result run(String... arguments) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    Terminal terminal = new Terminal(new ByteArrayInputStream(input), out, err, environment);
    ExitCode code = new Invocation(terminal).run(List.of(arguments));
    return new Result(code.number(), Bytes.of(out.toByteArray()), err.toString(UTF_8));
  }

  /** Runs a command that must succeed. */
  public Result ok(String... arguments) {
    Result result = run(arguments);
    assertThat(result.code()).as("%s: %s", List.of(arguments), result.err()).isZero();
    return result;
  }
}
