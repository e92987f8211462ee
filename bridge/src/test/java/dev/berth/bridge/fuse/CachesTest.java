package dev.berth.bridge.fuse;

import static dev.berth.bridge.fuse.Kernel.O_RDONLY;
import static dev.berth.bridge.fuse.Kernel.ROOT;
import static dev.berth.bridge.fuse.Kernel.Version.LINUX_4_18;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.bridge.fuse.Kernel.Answer;
import dev.berth.bridge.fuse.Kernel.File;
import dev.berth.client.Attributes;
import dev.berth.client.serving.ServedVolume;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** What the kernel may cache, and that it has let go before another node's change returns. */
class CachesTest extends Machines {
  private static final int KEEP_CACHE = 2;
  private static final Duration NAME_TERM = Duration.ofMillis(500);

  @Test
  void namesAbsencesAndAttributesAreTakenBack() {
    Kernel kernel = mount();
    ServedVolume other = node();
    long start = System.nanoTime();
    long node = kernel.create("here").node();
    assertThat(nameTerm(kernel.call(Opcode.LOOKUP, ROOT, "missing"))).isPositive();
    kernel.getattr(ROOT).ok();
    put(other, "missing", "text", Attributes.NONE);
    assertGone(kernel, start, "name 1 here", "name 1 missing");
    assertThat(kernel.notifications).contains("attributes 1", "attributes " + node);
  }

  @Test
  void aRenamedNameIsTakenBackUnderItsNewName() {
    Kernel kernel = mount();
    ServedVolume other = node();
    long directory = kernel.mkdir(ROOT, "d", 0755);
    kernel.create(directory, "old", O_RDONLY, 0644);
    long start = System.nanoTime();
    kernel.call(Opcode.RENAME, directory, ROOT, "old", "new").ok();
    put(other, "new", "text", Attributes.NONE);
    assertGone(kernel, start, "name 1 new");
  }

  @Test
  void anOldKernelGetsNamesBrieflyAndTheyAreWaitedOut() {
    Kernel kernel = mount(node(), LINUX_4_18);
    ServedVolume other = node();
    long node = kernel.create("f").node();
    long start = System.nanoTime();
    Duration term = nameTerm(kernel.call(Opcode.LOOKUP, ROOT, "f"));
    put(other, "f", "text", Attributes.NONE);
    assertThat(term).isEqualTo(NAME_TERM);
    assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(term);
    assertThat(kernel.notifications).containsOnly("attributes " + node);
  }

  @Test
  void aNameInADirectoryThatTheKernelKeepsLockedIsWaitedOut() {
    Kernel kernel = mount();
    ServedVolume other = node();
    CompletableFuture<Void> unlocked = new CompletableFuture<>();
    kernel.onNotification =
        notification -> {
          if (notification.startsWith("name")) {
            unlocked.join();
          }
        };
    long node = kernel.create("f").node();
    put(other, "f", "text", Attributes.NONE);
    unlocked.complete(null);
    assertThat(kernel.notifications).contains("attributes " + node);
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

  /** On a slow machine the names may have run out by themselves. */
  private static void assertGone(Kernel kernel, long lentNanos, String... names) {
    if (System.nanoTime() - lentNanos < NAME_TERM.toNanos()) {
      assertThat(kernel.notifications).contains(names);
    }
  }

  private static Duration nameTerm(Answer entry) {
    return Duration.ofSeconds(entry.u64(16), entry.u32(32));
  }
}
