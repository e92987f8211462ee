package dev.berth.archive.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.archive.tree.TreePath;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GlobTest {
  @ParameterizedTest
  @CsvSource({
    "*.tmp, a/b.tmp, true",
    "*.tmp, a.tmp/b, false",
    "*, .hidden, true",
    "/a, a, true",
    "/a, x/a, false",
    "./a/b, a/b, true",
    "a/b, x/a/b, true",
    "a/b, xa/b, false",
    "a/*, a/b/c, false",
    "a/**, a/b/c, true",
    "a/**/c, a/c, true",
    "**/c, c, true",
    "caf?, café, true",
    "[a-c]x, bx, true",
    "[!a-c]x, bx, false",
    "[]]x, ]x, true",
    "a\\*, a*, true",
    "a\\*, ab, false",
    "a.c, abc, false",
    "[a, [a, true",
    "a/, a, false"
  })
  void matchesFilesAsRsyncDoes(String pattern, String path, boolean matches) {
    assertThat(new Glob(Bytes.utf8(pattern)).matches(TreePath.parse(Bytes.utf8(path)), false))
        .isEqualTo(matches);
  }

  @Test
  void matchesNamesThatAreNotText() {
    TreePath path = TreePath.parse(Bytes.of(new byte[] {(byte) 0xff, '\n', '.', 'o'}));
    assertThat(new Glob(Bytes.utf8("??.o")).matches(path, false)).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "/", "[z-a]", "[[:digit:]]"})
  void refusesWhatMakesNoSense(String pattern) {
    assertThatThrownBy(() -> new Glob(Bytes.utf8(pattern))).isInstanceOf(BerthException.class);
  }
}
