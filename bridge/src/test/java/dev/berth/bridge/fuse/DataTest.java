package dev.berth.bridge.fuse;

import static dev.berth.bridge.fuse.Kernel.O_RDWR;
import static dev.berth.bridge.fuse.Kernel.O_WRONLY;
import static dev.berth.bridge.fuse.Kernel.ROOT;
import static dev.berth.bridge.fuse.Kernel.Version.LINUX_4_18;
import static dev.berth.bridge.fuse.Kernel.Version.LINUX_6_18;
import static dev.berth.bridge.fuse.OpenOperations.O_APPEND;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.bridge.fuse.Kernel.Answer;
import dev.berth.bridge.fuse.Kernel.File;
import dev.berth.client.serving.ServedVolume;
import org.junit.jupiter.api.Test;

class DataTest extends Machines {
  private static final int DIRECT_IO = 1;
  private static final int SEEK_DATA = 3;
  private static final int SEEK_HOLE = 4;

  @Test
  void anAppendIgnoresTheKernelsOffsetButAMappedPageDoesNot() {
    Kernel kernel = mount();
    File file = kernel.create(ROOT, "log", O_RDWR | O_APPEND, 0644);
    kernel.write(file, 0, "one ", 0, O_APPEND).ok();
    kernel.write(file, 0, "two", 0, O_APPEND).ok();
    kernel.write(file, 0, "O", 1, O_APPEND).ok();
    assertThat(kernel.read(file)).isEqualTo("One two");
  }

  @Test
  void appendsGoPastThePageCacheUnlessThatWouldForbidMapping() {
    ServedVolume volume = node();
    Kernel old = mount(volume, LINUX_4_18);
    assertThat(old.create(ROOT, "a", O_WRONLY | O_APPEND, 0).openFlags()).isEqualTo(DIRECT_IO);
    assertThat(old.create(ROOT, "b", O_RDWR | O_APPEND, 0).openFlags()).isZero();
    Kernel recent = mount(volume, LINUX_6_18);
    assertThat(recent.create(ROOT, "c", O_RDWR | O_APPEND, 0).openFlags()).isEqualTo(DIRECT_IO);
  }

  @Test
  void allocatingExtendsPunchesOrIsRefused() {
    Kernel kernel = mount();
    File file = kernel.create("f");
    kernel.write(file, 0, "abcdef");
    allocate(kernel, file, 0, 3, 0).ok();
    allocate(kernel, file, 0, 99, 0x01).ok();
    allocate(kernel, file, 1, 2, 0x03).ok();
    assertThat(kernel.read(file)).isEqualTo("a\0\0def");
    allocate(kernel, file, 5, 3, 0x10).ok();
    assertThat(allocate(kernel, file, 0, 1, 0x08).errno()).isEqualTo(Errors.EOPNOTSUPP);
    assertThat(kernel.read(file)).isEqualTo("a\0\0de\0\0\0");
  }

  @Test
  void seekingFindsDataAndHoles() {
    Kernel kernel = mount();
    File file = kernel.create("f");
    kernel.write(file, 1L << 40, "data");
    allocate(kernel, file, 0, 1L << 41, 0).ok();
    assertThat(seek(kernel, file, 5, SEEK_HOLE).u64(0)).isEqualTo(5);
    assertThat(seek(kernel, file, 5, SEEK_DATA).u64(0)).isEqualTo(1L << 40);
    assertThat(seek(kernel, file, 1L << 40, SEEK_HOLE).u64(0)).isEqualTo((1L << 40) + 4);
    assertThat(seek(kernel, file, (1L << 40) + 4, SEEK_DATA).errno()).isEqualTo(Errors.ENXIO);
    assertThat(seek(kernel, file, 1L << 41, SEEK_HOLE).errno()).isEqualTo(Errors.ENXIO);
    assertThat(kernel.getattr(file.node()).u64(16 + 16)).as("blocks").isEqualTo(1);
  }

  @Test
  void aCopyStopsAtTheEndOfItsSource() {
    Kernel kernel = mount();
    File source = kernel.create("source");
    File target = kernel.create("target");
    kernel.write(source, 0, "abcdef");
    kernel.write(target, 0, "12");
    assertThat(copy(kernel, source, 2, target, 1).u32(0)).isEqualTo(4);
    assertThat(copy(kernel, source, 9, target, 20).u32(0)).isZero();
    assertThat(kernel.read(target)).isEqualTo("1cdef");
  }

  @Test
  void theKernelHearsThatAWriteHasCostAProgramItsPrivilege() {
    Kernel kernel = mount();
    long program = kernel.create(ROOT, "program", O_RDWR, 06777).node();
    kernel.uid = 7;
    kernel.write(kernel.create("plain"), 0, "text");
    kernel.write(kernel.open(program, O_WRONLY), 0, "text");
    assertThat(kernel.notifications).contains("attributes " + program);
    assertThat(kernel.mode(program)).isEqualTo(0777);
  }

  private static Answer allocate(Kernel kernel, File file, long position, long length, int mode) {
    return kernel.call(Opcode.FALLOCATE, file.node(), file.handle(), position, length, mode, 0);
  }

  private static Answer seek(Kernel kernel, File file, long position, int whence) {
    return kernel.call(Opcode.LSEEK, file.node(), file.handle(), position, whence, 0);
  }

  private static Answer copy(Kernel kernel, File in, long from, File out, long to) {
    return kernel.call(
        Opcode.COPY_FILE_RANGE,
        in.node(),
        in.handle(),
        from,
        out.node(),
        out.handle(),
        to,
        99L,
        0L);
  }
}
