package dev.berth.bridge.fuse;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class MountTableTest {
  private static final String TABLE =
      """
      21 1 254:0 / / rw,relatime shared:1 master:2 - ext4 /dev/vda rw
      30 21 0:40 / /mnt/a\\040b\\134c rw - tmpfs none rw
      31 30 0:41 / /mnt/a\\040b\\134c rw,nosuid shared:9 - fuse.berth s3://b rw,user_id=0
      """;

  @Test
  void findsTheUppermostMountOnAnEscapedPath() {
    assertThat(MountTable.find(TABLE, "/mnt/a b\\c"))
        .contains(new MountTable.Entry("0:41", "fuse.berth"));
    assertThat(MountTable.find(TABLE, "/")).contains(new MountTable.Entry("254:0", "ext4"));
    assertThat(MountTable.find(TABLE, "/mnt")).isEmpty();
  }
}
