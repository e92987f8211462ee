package dev.berth.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ManualsTest {
  @TempDir static Path share;

  @BeforeAll
  static void write() throws IOException {
    Manuals.main(new String[] {share.toString()});
  }

  @Test
  void thePageHasEveryFlagUnderItsCommand() throws IOException {
    String page = Files.readString(share.resolve("man/man1/berth.1")).replace("\\-", "-");
    List<String> parts = List.of(page.split("\n\\.SS berth ", -1));

    assertThat(parts).hasSize(1 + Commands.names().size());
    for (String name : Commands.names()) {
      String own = parts.stream().filter(it -> it.startsWith(name + " ")).findFirst().orElseThrow();
      Parser.specOf(name).options().stream()
          .filter(option -> !option.hidden())
          .forEach(it -> assertThat(parts.get(0) + own).contains("\\fB" + it.longestName() + "\\"));
    }
    assertThat(page).contains("(40% of the heap");
  }

  @ParameterizedTest
  @CsvSource({
    "berth ar, archive",
    "berth --vers, --version",
    "berth --json lease-m, lease-manager",
    "berth serve --nfs-e, --nfs-export",
    "berth ls --store-e, --store-endpoint",
    "berth snapshot d, diff delete",
    "berth key rev, revoke"
  })
  void bashCompletes(String typed, String offered) throws IOException {
    String script =
        """
        source bash-completion/completions/berth
        COMP_LINE=$0 COMP_WORDS=($0); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
        _complete_berth; echo ${COMPREPLY[@]}
        """;
    Process bash =
        new ProcessBuilder("bash", "-c", script, typed).directory(share.toFile()).start();

    assertThat(new String(bash.getInputStream().readAllBytes(), UTF_8)).isEqualTo(offered + "\n");
  }
}
