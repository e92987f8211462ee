package dev.berth.bridge.fuse;

import static dev.berth.bridge.fuse.Kernel.ROOT;
import static dev.berth.bridge.fuse.Kernel.Version.LINUX_4_18;
import static dev.berth.bridge.fuse.Kernel.Version.LINUX_4_4;
import static dev.berth.bridge.fuse.Kernel.Version.LINUX_6_18;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.bridge.fuse.Kernel.Answer;
import dev.berth.bridge.fuse.Kernel.File;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedVolume;
import org.junit.jupiter.api.Test;

/** How a connection begins and ends. */
class SessionTest extends Machines {
  private static final long WRITEBACK_CACHE = 1 << 16;
  private static final long POSIX_ACL = 1 << 20;

  @Test
  void takesOnlyWhatAnOldKernelOffers() {
    ServedVolume volume = node();
    Answer init = kernel().mount(volume, LINUX_4_18);
    assertThat(init.body().remaining()).isEqualTo(64);
    assertThat(init.u32(4)).isEqualTo(27);
    assertThat(init.u32(12) & ~LINUX_4_18.flags()).isZero();
    assertThat(init.u32(12) & (POSIX_ACL | WRITEBACK_CACHE)).isEqualTo(POSIX_ACL);
    assertThat(init.u32(32)).isZero();
  }

  @Test
  void asksANewKernelForLargeWrites() {
    ServedVolume volume = node();
    Answer init = kernel().mount(volume, LINUX_6_18);
    assertThat(init.u32(4)).isEqualTo(39);
    assertThat(init.u32(20)).isEqualTo(1 << 20);
    assertThat(init.body().getShort(28)).isEqualTo((short) 256);
    assertThat(init.u32(32)).isEqualTo(0b11000);
  }

  @Test
  void refusesAKernelThatCannotEnforceAcls() {
    ServedVolume volume = node();
    assertThatThrownBy(() -> kernel().mount(volume, LINUX_4_4)).hasMessageContaining("Linux 4.9");
  }

  @Test
  void refusesWhatItDoesNotKnowAndGoesOn() {
    Kernel kernel = mount();
    assertThat(kernel.call(Opcode.UNKNOWN, ROOT).errno()).isEqualTo(Errors.ENOSYS);
    assertThat(kernel.call(Opcode.LOOKUP, ROOT, "n".repeat(256)).errno()).isEqualTo(36);
    assertThat(kernel.getattr(12345).errno()).isEqualTo(Errors.ESTALE);
    assertThat(kernel.mode(ROOT)).isEqualTo(0755);
  }

  @Test
  void aSubdirectoryBecomesTheRoot() {
    ServedVolume volume = node();
    Stat data =
        volume
            .fileSystem(Credentials.ROOT)
            .mkdirs(VolumePath.of("/data"), Attributes.NONE.withMode(0710));
    Kernel kernel = kernel();
    kernel.mount(volume, LINUX_6_18, data.id(), 1 << 20);
    kernel.create("f");
    assertThat(kernel.mode(ROOT)).isEqualTo(0710);
    assertThat(kernel.getattr(ROOT).u64(16)).isEqualTo(data.id().number());
    assertThat(volume.fileSystem(Credentials.ROOT).resolve(VolumePath.of("/data/f"))).isNotNull();
  }

  @Test
  void closingFetchesMappedPagesAndThenRefusesRequests() {
    Kernel kernel = mount();
    File file = kernel.create("f");
    kernel.write(file, 0, "written ");
    kernel.onNotification = pages -> kernel.write(file, 8, "and mapped", 1, 0).ok();
    kernel.session.close();
    assertThat(kernel.notifications).containsExactly("pages " + file.node());
    assertThat(kernel.getattr(ROOT).errno()).isEqualTo(Errors.ENOTCONN);

    Kernel other = mount();
    assertThat(other.read(other.open(other.lookup(ROOT, "f"), 0))).isEqualTo("written and mapped");
  }
}
