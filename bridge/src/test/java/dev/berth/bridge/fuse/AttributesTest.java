package dev.berth.bridge.fuse;

import static dev.berth.bridge.fuse.Kernel.O_RDWR;
import static dev.berth.bridge.fuse.Kernel.ROOT;
import static dev.berth.bridge.fuse.Kernel.Version.LINUX_4_18;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.bridge.fuse.Kernel.Answer;
import dev.berth.bridge.fuse.Kernel.File;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

class AttributesTest extends Machines {
  private static final int SIZE = 1 << 3;
  private static final int MTIME = 1 << 5;
  private static final String ACCESS_ACL = "system.posix_acl_access";

  /** u::rwx,g::r-x,o::--- */
  private static final byte[] ACL_750 =
      HexFormat.of().parseHex("02000000" + "01000700ffffffff04000500ffffffff20000000ffffffff");

  @Test
  void aTimeThatIsSetWithASizeStaysAndIsClamped() {
    Kernel kernel = mount();
    long node = kernel.create("f").node();
    Answer set = setattr(kernel, node, SIZE | MTIME, 5, -1234);
    assertThat(set.u64(16 + 8)).isEqualTo(5);
    assertThat(set.u64(16 + 32)).isEqualTo(-1234);
    assertThat(set.u32(16 + 52)).isEqualTo(999_999_999);
    assertThat(setattr(kernel, node, MTIME, 0, Long.MIN_VALUE).u64(16 + 32))
        .isEqualTo(-Instant.MAX.getEpochSecond());
  }

  @Test
  void anEmptyChangeDropsSetIdBitsExceptOnADirectory() {
    Kernel kernel = mount();
    long program = kernel.create(ROOT, "program", O_RDWR, 06755).node();
    long directory = kernel.mkdir(ROOT, "directory", 02755);
    assertThat(setattr(kernel, program, 0, 0, 0).u32(16 + 60)).isEqualTo(0100755);
    assertThat(setattr(kernel, directory, 0, 0, 0).u32(16 + 60)).isEqualTo(0042755);
  }

  @Test
  void extendedAttributesFollowTheirFlagsAndTheCallersRoom() {
    Kernel kernel = mount();
    byte[] value = "blue".getBytes(UTF_8);
    assertThat(kernel.call(Opcode.SETXATTR, ROOT, 4, 2, 0L, "user.a", value).errno())
        .isEqualTo(Errors.ENODATA);
    kernel.call(Opcode.SETXATTR, ROOT, 4, 1, 0L, "user.a", value).ok();
    kernel.call(Opcode.SETXATTR, ROOT, 4, 0, 0L, "trusted.b", value).ok();
    assertThat(kernel.call(Opcode.SETXATTR, ROOT, 4, 1, 0L, "user.a", value).errno())
        .isEqualTo(Errors.EEXIST);
    assertThat(kernel.call(Opcode.GETXATTR, ROOT, 0, 0, "user.a").u32(0)).isEqualTo(4);
    assertThat(kernel.call(Opcode.GETXATTR, ROOT, 3, 0, "user.a").errno()).isEqualTo(Errors.ERANGE);
    assertThat(kernel.call(Opcode.GETXATTR, ROOT, 4, 0, "user.a").text()).isEqualTo("blue");
    assertThat(kernel.call(Opcode.LISTXATTR, ROOT, 99, 0).text()).isEqualTo("trusted.b\0user.a\0");
    kernel.uid = 7;
    assertThat(kernel.call(Opcode.LISTXATTR, ROOT, 99, 0).text()).isEqualTo("user.a\0");
  }

  @Test
  void namesThatTheKernelDoesNotGuardCannotBeChanged() {
    Kernel kernel = mount();
    for (String name : List.of("system.nfs4_acl", "other.a")) {
      assertThat(kernel.call(Opcode.SETXATTR, ROOT, 0, 0, 0L, name).errno())
          .isEqualTo(Errors.EOPNOTSUPP);
      assertThat(kernel.call(Opcode.REMOVEXATTR, ROOT, name).errno()).isEqualTo(Errors.EOPNOTSUPP);
    }
  }

  @Test
  void aCapabilitySetOnAFileThatIsBeingWrittenIsSeen() {
    Kernel kernel = mount(node(), LINUX_4_18);
    File file = kernel.create("f");
    for (int i = 0; i < 2; i++) {
      assertThat(kernel.call(Opcode.GETXATTR, file.node(), 0, 0, "security.capability").errno())
          .isEqualTo(Errors.ENODATA);
      kernel.write(file, i, "x");
    }
    kernel.call(Opcode.SETXATTR, file.node(), 20, 0, "security.capability", new byte[20]).ok();
    assertThat(kernel.call(Opcode.GETXATTR, file.node(), 0, 0, "security.capability").u32(0))
        .isEqualTo(20);
  }

  @Test
  void anAclCostsSetGidWhenTheKernelSaysSo() {
    Kernel kernel = mount();
    long node = kernel.mkdir(ROOT, "d", 02755);
    kernel.call(Opcode.SETXATTR, node, ACL_750.length, 0, 0, 0, ACCESS_ACL, ACL_750).ok();
    assertThat(kernel.mode(node)).isEqualTo(02750);
    kernel.call(Opcode.SETXATTR, node, ACL_750.length, 0, 1, 0, ACCESS_ACL, ACL_750).ok();
    assertThat(kernel.mode(node)).isEqualTo(0750);
  }

  @Test
  void anAclCostsAnOutsiderSetGidWhenTheKernelCannotSay() {
    Kernel kernel = mount(node(), LINUX_4_18);
    kernel.uid = 7;
    kernel.gid = 50;
    long node = kernel.mkdir(ROOT, "d", 02755);
    kernel.call(Opcode.SETXATTR, node, ACL_750.length, 0, ACCESS_ACL, ACL_750).ok();
    assertThat(kernel.mode(node)).isEqualTo(02750);
    kernel.gid = 7;
    kernel.call(Opcode.SETXATTR, node, ACL_750.length, 0, ACCESS_ACL, ACL_750).ok();
    assertThat(kernel.mode(node)).isEqualTo(0750);
  }

  private static Answer setattr(Kernel kernel, long node, int valid, long size, long mtime) {
    return kernel.call(
        Opcode.SETATTR, node, valid, 0, 0L, size, 0L, 0L, mtime, 0L, 0, 999_999_999, new byte[24]);
  }
}
