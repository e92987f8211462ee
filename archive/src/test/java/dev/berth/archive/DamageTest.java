package dev.berth.archive;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Damage and differences are named, and never become a file's content. */
class DamageTest extends Bench {
  private final byte[] small = Trees.random(1000, 1);
  private final byte[] large = Trees.random(2 << 20, 2);

  @BeforeEach
  void fill() {
    Trees.write(source.resolve("small"), small);
    Trees.write(source.resolve("sub/large"), large);
    write("whole", "text");
    archive().clean();
  }

  @Test
  void verifyNamesEachDamagedPathAndItsObject() throws IOException {
    verify().clean();
    damage(small, 0);
    damage(large, large.length - 100);
    Map<String, String> problems = verify().problems;
    assertThat(problems).containsOnlyKeys("small", "sub/large");
    assertThat(problems.get("small")).containsPattern("d/\\p{XDigit}{32}");
  }

  @Test
  void restoreLeavesNoTraceOfADamagedFileAndKeepsTheOneBefore() throws IOException {
    damage(small, 0);
    damage(large, large.length - 100);
    Trees.write(restored.resolve("sub/large"), "older".getBytes(UTF_8));
    assertThat(restore().problems).containsOnlyKeys("small", "sub/large");
    assertThat(Trees.describe(restored)).containsOnlyKeys("", "sub", "sub/large", "whole");
    assertThat(restored.resolve("sub/large")).hasContent("older");
  }

  @Test
  void aTarStreamSkipsADamagedMemberOrStopsInsideIt() throws IOException {
    damage(small, 0);
    ByteArrayOutputStream tar = new ByteArrayOutputStream();
    assertThat(restore(tar).problems).containsOnlyKeys("small");
    assertThat(Tars.names(tar.toByteArray()))
        .containsExactly("./", "./sub/", "./sub/large", "./whole");

    damage(large, large.length - 100);
    tar.reset();
    assertThatThrownBy(() -> restore(tar)).hasMessageContaining("sub/large");
    assertThatThrownBy(() -> Tars.names(tar.toByteArray())).isInstanceOf(IOException.class);

    restored = home.resolve("out.tar");
    assertThatThrownBy(this::restore).hasMessageContaining("sub/large");
    assertThat(home.toFile().list()).containsOnly("source", "store");
  }

  @Test
  void archivingFromAnotherCopyMendsTheDamage() throws IOException {
    restore().clean();
    damage(large, large.length - 100);
    source = restored;
    archive().clean();
    verifyAgainst(source).clean();
  }

  @Test
  void verifyAgainstNamesEachDifferenceBothWays() throws IOException {
    Path whole = source.resolve("whole");
    Files.createLink(source.resolve("linked"), whole);
    Files.createSymbolicLink(source.resolve("symlink"), Path.of("one"));
    write("only-stored", "text");
    archive().clean();

    FileTime time = Files.getLastModifiedTime(source.resolve("sub/large"));
    Trees.writeAt(source.resolve("sub/large"), 1 << 20, new byte[4]);
    Files.setLastModifiedTime(source.resolve("sub/large"), time);
    Trees.chmod(source.resolve("sub"), 0711);
    Trees.setXattr(source.resolve("small"), "user.new", new byte[1]);
    Files.delete(source.resolve("linked"));
    Files.setLastModifiedTime(write("linked", "text"), Files.getLastModifiedTime(whole));
    Files.delete(source.resolve("symlink"));
    Files.createSymbolicLink(source.resolve("symlink"), Path.of("two"));
    Files.delete(source.resolve("only-stored"));
    write("only-local/file", "text");

    Map<String, String> problems = verifyAgainst(source).problems;
    assertThat(problems).hasSize(8);
    assertThat(problems.get("sub/large")).endsWith(" in content");
    assertThat(problems.get("sub")).endsWith(" in mode");
    assertThat(problems.get("small")).endsWith(" in extended attributes");
    assertThat(problems.getOrDefault("linked", problems.get("whole"))).endsWith(" in hard links");
    assertThat(problems.get("symlink")).endsWith("link target");
    assertThat(problems.get("only-stored")).endsWith("not in the source");
    assertThat(problems.get("only-local")).endsWith("not in the volume");
    assertThat(problems.get("/data/run")).endsWith(" in modification time");
  }
}
