package dev.berth.blackbox.archive;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Result;
import java.io.IOException;
import org.junit.jupiter.api.Test;

/** Raw names, in arguments as in trees, under the plainest locale. */
class NamesTest extends Workplace {
  @Test
  void namesThatAreNotTextComeBackAndAMissingOneGivesExitCodeThree() throws IOException {
    berth = berth.withVariable("LC_ALL", "C");
    shell(
        """
        mkdir source/$'\\xff' && cd source/$'\\xff'
        for name in $'\\xe9' $'caf\\xc3\\xa9' $'a\\nb' $'\\xed\\xa0\\x80' $'skip\\xfe'; do echo "$name" > "$name"; done
        cd ../..
        "$0" archive source/$'\\xff' /$'\\xfe' --exclude $'*\\xfe'
        rm source/*/skip*
        "$0" restore /$'\\xfe' restored/$'\\xff'
        touch -r source restored && touch -r source/* restored/*
        """);
    assertThat(describe("restored")).hasSize(6).isEqualTo(describe("source"));

    Result result =
        berth.inShell("printf 'gone\\xff\\n' | \"$0\" archive source /y --files-from -").run();
    assertThat(result.code()).isEqualTo(3);
    assertThat(result.err()).startsWith("berth: source/gone\\xff: ");
    assertThat(result.out()).endsWith("; 1 problem\n");
  }
}
