package dev.berth.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.client.VolumeOptions;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ParserTest {
  private final Map<String, String> environment = new HashMap<>();
  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--store ls --json ls /a",
        "--json --store=ls ls /a",
        "ls /a --store ls --json",
        "--store other ls --json /a --store ls"
      })
  void globalFlagsGoAnywhere(String line) {
    assertThat(flags(line).store).isEqualTo("ls");
    assertThat(flags(line).json).isTrue();
  }

  @Test
  void flagsWinOverTheEnvironmentAndThatOverTheFile() throws IOException {
    assertThat(flags("ls").store).isEqualTo("./berth-data");
    configure("store = file");
    assertThat(flags("ls").store).isEqualTo("file");
    environment.put("BERTH_STORE", "");
    assertThat(flags("ls").store).isEqualTo("file");
    environment.put("BERTH_STORE", "variable");
    assertThat(flags("ls").store).isEqualTo("variable");
    assertThat(flags("ls --store flag").store).isEqualTo("flag");
  }

  @Test
  void theFileSetsEveryVolumeOption() throws IOException {
    Path file = directory.resolve("windows.conf");
    String text =
        """
        # The archive
        Store = "s3://bucket/a #1"  # quoted
        store_endpoint=http://127.0.0.1:1

        \tmemory =\u00a064M # enough
        lease-period = 2s
        store-patience = 1m
        """;
    Files.writeString(file, text.replace("\n", "\r\n"), UTF_16);
    VolumeOptions options = flags("--config " + file + " ls").volumeOptions();
    assertThat(options.store()).isEqualTo("s3://bucket/a #1");
    assertThat(options.endpoint().orElseThrow()).hasPort(1);
    assertThat(options.memoryBytes()).isEqualTo(64 << 20);
    assertThat(options.leasePeriod()).isEqualTo(Duration.ofSeconds(2));
    assertThat(options.storePatience()).isEqualTo(Duration.ofMinutes(1));
  }

  @Test
  void aSettingForOneCommandWinsThereAndOnlyThere() throws IOException {
    configure("ls.json = false\njson = true\nparents = true\nrm.force = true");
    assertThat(flags("ls").json).isFalse();
    assertThat(flags("du").json).isTrue();
    assertThat(flags("du --json=false").json).isFalse();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          stroe = x        | there is no setting 'stroe'; did you mean 'store'?
          ls.recursiv = x  | there is no setting 'ls.recursiv'; did you mean 'ls.recursive'?
          store x          | expected 'name = value'
          store =          | the value is missing
          store = "x       | a value that starts with a quote must end with it
          store = caf\351     | this is not UTF-8
          memory = lots    | 'lots' is not a size
          memory = 1M      | at least 16 MiB
          serve.lisen = x  | did you mean 'serve.listen'?
          BERTH_STORE = x  | did you mean 'store'?
          secret_key = x   | set BERTH_SECRET_KEY in the environment
          [srve]           | there is no section 'srve'; did you mean 'serve'?
          store = ~/x      | '~' and variables are not expanded
          store = /a/$USER | '~' and variables are not expanded
          json = perhaps   | 'perhaps' is not a boolean
          """)
  void aBadLineIsNamed(String line, String problem) throws IOException {
    Path file = configure("# settings\n" + line);
    assertThatThrownBy(() -> flags("ls"))
        .isInstanceOf(UsageException.class)
        .hasMessageStartingWith(file + ", line 2: ")
        .hasMessageContaining(problem);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "store = “a b”\njson = yes",
        "; as in an ini file\n[global]\nstore = a b ; why\n[du]\nstore = c\n[ls] # list\njson = On",
        "--store=a b\n\ufeffjson = TRUE\u200b\r\r\n\u001a",
        "[du]\njson = off\nls.json = true\nls.store = 'a b'\nls.store = a b"
      })
  void otherHabitsOfWritingMeanTheSame(String text) throws IOException {
    Files.writeString(configure(""), text);

    assertThat(flags("ls").store).isEqualTo("a b");
    assertThat(flags("ls").json).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"store = a\nstore = b", "\n# the old Mac's\rstore = b\n"})
  void noLineIsPassedOver(String text) throws IOException {
    Path file = configure(text);

    assertThatThrownBy(() -> flags("ls")).hasMessageStartingWith(file + ", line 2: ");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "nfs = yes\nnfs-export = /a=*(rw)\nnfs-export = /b=* (rw)\nnfs-export = /c=*",
        "[serve]\ndomain = good\nlisten = nowhere",
        "json = on\n\nclient-timeout = 1ms"
      })
  void theLineIsNamedWhenTheCommandItselfObjects(String text) throws IOException {
    String file = configure(text).toString();
    Cli.Result result = new Cli(directory.resolve("store")).run("serve", "--config", file);

    assertThat(result.code()).isEqualTo(2);
    assertThat(result.err()).startsWith("berth: " + file + ", line 3: --").hasLineCount(1);
  }

  @Test
  void theSampleFileIsValidWithEverySettingTurnedOn() throws IOException {
    String sample = Files.readString(Path.of("src/dist/share/berth/berth.conf"));
    configure(sample.replaceAll("(?m)^store.*|^#(?=[a-z])", "").replace("512M", "64M"));

    assertThat(flags("serve").store).isEqualTo("s3://bucket/prefix");
  }

  @Test
  void aBadVariableIsNamed() {
    environment.put("BERTH_STORE_ENDPOINT", "localhost:9000");
    assertThatThrownBy(() -> flags("ls")).hasMessageStartingWith("BERTH_STORE_ENDPOINT: ");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          --json                     | no command was given
          mkdri /a                   | did you mean 'mkdir'?
          ls --stor x                | ls has no flag '--stor'; did you mean '--store'?
          ls --store                 | missing required parameter for option '--store'
          find / ! -name a           | find has no operator '!'
          `cp /a  /b`                | a path cannot be empty
          init extra                 | 'extra' is one argument too many
          cat                        | missing required parameter: 'PATH'
          ls --config /none/at/all   | cannot read /none/at/all: no such file
          ls --memory 1P             | raise that with -Xmx
          ls --lease-period 1ms      | from 100 ms to an hour
          ls --store=                | --store is empty
          ls --store-endpoint http://me:secret@127.0.0.1 | use AWS_ACCESS_KEY_ID
          """)
  void wrongUsageIsOneLineAndCode2(String line, String problem) {
    Cli.Result result = new Cli(directory).run(line.split(" ", -1));
    assertThat(result.code()).isEqualTo(2);
    assertThat(result.out()).isEmpty();
    assertThat(result.err()).startsWith("berth: ").contains(problem).hasLineCount(1);
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void everyCommandHasHelp() {
    Cli cli = new Cli(directory);
    for (String name : Commands.names()) {
      assertThat(cli.ok("--help").out()).contains("\n  " + name + " ");
      assertThat(cli.ok(name, "--help").out())
          .startsWith("Usage: berth " + name)
          .contains("--store-endpoint")
          .isEqualTo(cli.ok("help", name).out());
    }
  }

  private Path configure(String text) throws IOException {
    Path file = Files.writeString(directory.resolve("berth.conf"), text, ISO_8859_1);
    environment.put("BERTH_CONFIG", file.toString());
    return file;
  }

  private GlobalFlags flags(String line) {
    OutputStream nowhere = OutputStream.nullOutputStream();
    Terminal terminal = new Terminal(InputStream.nullInputStream(), nowhere, nowhere, environment);
    return ((Parser.Run) Parser.parse(List.of(line.split(" ", -1)), terminal)).flags();
  }
}
