package dev.berth.bridge.fuse;

import static dev.berth.bridge.fuse.Kernel.O_RDONLY;
import static dev.berth.bridge.fuse.Kernel.ROOT;
import static dev.berth.bridge.fuse.Kernel.Version.LINUX_4_18;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.bridge.fuse.Kernel.Answer;
import dev.berth.bridge.fuse.Kernel.File;
import dev.berth.client.Attributes;
import dev.berth.client.Volume;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** What the kernel may cache, and that it has let go before another node's change returns. */
class CachesTest extends Machines {
  private static final int KEEP_CACHE = 2;

  @Test
  void namesAbsencesAndAttributesAreTakenBack() {
    Kernel kernel = mount();
    long node = kernel.create("here").node();
    assertThat(nameTerm(kernel.call(Opcode.LOOKUP, ROOT, "missing"))).isPositive();
    kernel.getattr(ROOT).ok();
    put(node(), "missing", "text", Attributes.NONE);
    assertThat(kernel.notifications)
        .contains("name 1 here", "name 1 missing", "attributes 1", "attributes " + node);
  }

  @Test
  void aRenamedNameIsTakenBackUnderItsNewName() {
    Kernel kernel = mount();
    long directory = kernel.mkdir(ROOT, "d", 0755);
    kernel.create(directory, "old", O_RDONLY, 0644);
    kernel.call(Opcode.RENAME, directory, ROOT, "old", "new").ok();
    put(node(), "new", "text", Attributes.NONE);
    assertThat(kernel.notifications).contains("name 1 new");
  }

  @Test
  void anOldKernelGetsNamesBrieflyAndTheyAreWaitedOut() {
    Kernel kernel = mount(node(), LINUX_4_18);
    Volume other = node();
    long node = kernel.create("f").node();
    long start = System.nanoTime();
    Duration term = nameTerm(kernel.call(Opcode.LOOKUP, ROOT, "f"));
    put(other, "f", "text", Attributes.NONE);
    assertThat(term).isEqualTo(Duration.ofMillis(250));
    assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(term);
    assertThat(kernel.notifications).containsOnly("attributes " + node);
  }

  @Test
  void pagesAreKeptOnlyWhileTheContentIsTheSame() {
    Kernel reader = mount();
    Kernel writer = mount();
    File written = writer.create("f");
    long node = reader.lookup(ROOT, "f");
    assertThat(reader.open(node, O_RDONLY).openFlags()).isZero();
    assertThat(reader.open(node, O_RDONLY).openFlags()).isEqualTo(KEEP_CACHE);
    writer.write(written, 0, "new");
    assertThat(reader.open(node, O_RDONLY).openFlags()).isZero();
  }

  private static Duration nameTerm(Answer entry) {
    return Duration.ofSeconds(entry.u64(16), entry.u32(32));
  }
}
