package dev.berth.cli.archive;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.cli.Cli;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TreeCommandsTest {
  @TempDir Path home;
  private Cli cli;
  private String source;

  @BeforeEach
  void fill() throws IOException {
    cli = new Cli(home.resolve("store"));
    source = Files.createDirectories(home.resolve("source/sub")).getParent().toString();
    Files.writeString(Path.of(source, "one"), "12345");
    Files.writeString(Path.of(source, "sub/two words"), "678");
  }

  @Test
  void eachCommandEndsWithASummary() {
    String cost = " in [\\d.]+ s; %s [\\d.]+ K?i?B in \\d+ requests";
    assertThat(cli.ok("archive", source, "/x").out())
        .matches("Archived 2 files \\(8 B\\) and 1 directory" + cost.formatted("stored") + "\n");
    assertThat(cli.ok("archive", source, "/x").out()).endsWith("; 2 unchanged\n");
    assertThat(cli.ok("restore", "/x", home + "/out").out())
        .matches("Restored 2 files \\(8 B\\) and 1 directory" + cost.formatted("fetched") + "\n");
    Cli.Result verified = cli.ok("verify", "/x", "--against", source, "--json");
    assertThat(verified.out()).startsWith("{\"files\":2,\"directories\":1,\"bytes\":8,");
    assertThat(verified.err()).as("no bar without a terminal").isEmpty();
  }

  @Test
  void aTarStreamHasStandardOutputToItself() {
    cli.ok("archive", source, "/x");
    Cli.Result tar = cli.ok("restore", "/x", "-");
    assertThat(tar.err()).startsWith("Restored 2 files");
    assertThat(tar.outBytes().length() % 10240).isZero();
    cli.input(tar.outBytes().toArray()).ok("archive", "-", "/y");
    cli.ok("verify", "/y", "--against", "-");
    cli.ok("verify", "/y", "--against", source);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void aListMayComeFromAnyEditor(String charset) throws IOException {
    Path list = home.resolve("list");
    Files.writeString(list, "\ufeffsub/two words\r\n  \r\n\r\n", Charset.forName(charset));
    assertThat(
            cli.ok("archive", source, "/x", "--files-from", list.toString(), "--dry-run").lines())
        .containsExactly(
            "send sub", "send sub/two words", "Would archive 1 file (3 B) and 1 directory");
  }

  @Test
  void problemsAreNamedSafelyAndTheExitCodeIsThree() {
    cli.input("one\0bad\033\nname\0".getBytes(UTF_8));
    Cli.Result result = cli.run("archive", source, "/x", "--files-from", "-", "--from0", "--json");
    assertThat(result.code()).isEqualTo(3);
    assertThat(result.err())
        .startsWith("berth: " + source + "/bad\\x1b\\x0aname: ")
        .hasLineCount(1);
    assertThat(result.lines().get(0)).contains("/bad\\u001B\\nname\",\"problem\":");
    assertThat(result.lines().get(1)).contains("\"files\":1,", "\"problems\":1,");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--delete --remove-source",
        "--delete --files-from -",
        "--from0",
        "--threads 0",
        "--exclude [z-a]",
        "--bwlimit fast"
      })
  void senselessOrDangerousFlagsAreRefused(String flags) {
    String[] arguments =
        Stream.concat(Stream.of("archive", source, "/x"), Pattern.compile(" ").splitAsStream(flags))
            .toArray(String[]::new);
    Cli.Result result = cli.run(arguments);
    assertThat(result.code()).isEqualTo(2);
    assertThat(result.err()).hasLineCount(1);
    assertThat(home.resolve("store")).doesNotExist();
  }

  @Test
  void aFailedRestoreMakesNeitherVolumeNorTarget() {
    assertThat(cli.run("restore", "/x", home + "/out").code()).isEqualTo(1);
    assertThat(home.resolve("store")).doesNotExist();
    cli.ok("init");
    assertThat(cli.run("restore", "/x", home + "/out").err()).contains("/x");
    assertThat(home.resolve("out")).doesNotExist();
  }
}
