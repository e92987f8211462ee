package dev.berth.bridge.fuse;

import static dev.berth.bridge.fuse.Kernel.O_RDWR;
import static dev.berth.bridge.fuse.Kernel.ROOT;
import static dev.berth.bridge.fuse.Kernel.Version.LINUX_4_18;
import static dev.berth.bridge.fuse.Kernel.Version.LINUX_6_18;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.bridge.fuse.Kernel.Answer;
import dev.berth.bridge.fuse.Kernel.File;
import dev.berth.client.Attributes;
import dev.berth.client.serving.ServedVolume;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class NamesTest extends Machines {
  private static final int O_EXCL = 0200;
  private static final int O_TRUNC = 01000;

  @ParameterizedTest
  @EnumSource(names = {"READDIR", "READDIRPLUS"})
  void aListingInSmallPagesHasEachNameOnce(Opcode opcode) {
    Kernel kernel = mount();
    List<String> names = IntStream.range(0, 120).mapToObj(i -> i + "n".repeat(2 * i)).toList();
    names.forEach(name -> kernel.mkdir(ROOT, name, 0755));
    int prefix = opcode == Opcode.READDIR ? 0 : 128;
    List<String> listed = new ArrayList<>();
    long offset = 0;
    for (int length = 1; length > 0; ) {
      Answer page = kernel.call(opcode, ROOT, 0L, offset, 4096, 0, 0L, 0L);
      length = page.ok().body().remaining();
      assertThat(length).isLessThanOrEqualTo(4096);
      for (int at = prefix; at < length; at += prefix + 24 + ((page.u32(at + 16) + 7) & ~7)) {
        offset = page.u64(at + 8);
        listed.add(UTF_8.decode(page.body().slice(at + 24, page.u32(at + 16))).toString());
      }
    }
    assertThat(listed).startsWith(".", "..");
    assertThat(listed.subList(2, listed.size())).containsExactlyInAnyOrderElementsOf(names);
  }

  @Test
  void renameHonoursNoReplaceAndRefusesExchange() {
    Kernel kernel = mount();
    long a = kernel.create("a").node();
    kernel.create("b");
    assertThat(kernel.call(Opcode.RENAME2, ROOT, ROOT, 1, 0, "a", "b").errno())
        .isEqualTo(Errors.EEXIST);
    assertThat(kernel.call(Opcode.RENAME2, ROOT, ROOT, 2, 0, "a", "b").errno())
        .isEqualTo(Errors.EINVAL);
    kernel.call(Opcode.RENAME, ROOT, ROOT, "a", "b").ok();
    assertThat(kernel.lookup(ROOT, "b")).isEqualTo(a);
    assertThat(kernel.lookup(ROOT, "a")).isZero();
  }

  @Test
  void aCreateThatLosesARaceOpensOnlyWhatIsPlainlyTheCallers() {
    ServedVolume other = node();
    Kernel kernel = mount();
    put(other, "own", "text", Attributes.NONE.withUid(7));
    put(other, "secret", "text", Attributes.NONE.withUid(8).withMode(0600));
    put(other, "read-only", "text", Attributes.NONE.withUid(7).withMode(0400));
    kernel.uid = 7;
    assertThat(kernel.read(kernel.create(ROOT, "own", O_RDWR, 0))).isEqualTo("text");
    assertThat(kernel.read(kernel.create(ROOT, "own", O_RDWR | O_TRUNC, 0))).isEmpty();
    assertThat(kernel.call(Opcode.CREATE, ROOT, O_RDWR | O_EXCL, 0, 0L, "own").errno())
        .isEqualTo(Errors.EEXIST);
    for (String name : List.of("secret", "read-only")) {
      assertThat(kernel.call(Opcode.CREATE, ROOT, O_RDWR, 0, 0L, name).errno())
          .isEqualTo(Errors.ESTALE);
    }
  }

  @Test
  void aRemovedDirectoryOrOpenFileStillHasAttributes() {
    Kernel kernel = mount();
    long directory = kernel.mkdir(ROOT, "d", 0750);
    File file = kernel.create("f");
    kernel.call(Opcode.RMDIR, ROOT, "d").ok();
    kernel.call(Opcode.UNLINK, ROOT, "f").ok();
    kernel.write(file, 0, "still here");
    assertThat(kernel.read(file)).isEqualTo("still here");
    assertThat(kernel.mode(directory)).isEqualTo(0750);
    assertThat(kernel.getattr(directory).u32(16 + 64)).as("links").isZero();
    assertThat(kernel.getattr(file.node()).u32(16 + 64)).as("links").isZero();
  }

  @Test
  void anOutsiderGainsNoGroupThroughAKernelThatDoesNotCheck() {
    ServedVolume volume = node();
    Kernel old = mount(volume, LINUX_4_18);
    old.gid = 50;
    long shared = old.mkdir(ROOT, "shared", 02777);
    old.uid = 7;
    assertThat(old.mode(old.create(shared, "member's", O_RDWR, 02755).node())).isEqualTo(02755);
    old.gid = 7;
    assertThat(old.mode(old.create(shared, "outsider's", O_RDWR, 02755).node())).isEqualTo(0755);

    Kernel checks = mount(volume, LINUX_6_18);
    checks.uid = 7;
    long same = checks.lookup(ROOT, "shared");
    assertThat(checks.mode(checks.create(same, "vetted", O_RDWR, 02755).node())).isEqualTo(02755);
  }
}
