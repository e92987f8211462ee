package dev.berth.bridge.fuse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.client.FileId;
import java.util.Random;
import org.junit.jupiter.api.Test;

class InodesTest {
  private static final int FILES = 20;

  @Test
  void aFileIsKnownUntilEachEntryIsForgottenWhereverItIsKept() {
    long seed = Long.getLong("seed", new Random().nextLong());
    Random random = new Random(seed);
    int[] counts = new int[FILES];
    try (Inodes inodes = new Inodes(id(FILES), 4)) {
      for (int step = 0; step < 2000; step++) {
        int file = random.nextInt(FILES);
        long node = inodes.nodeOf(id(file));
        int action = random.nextInt(3);
        if (action == 0) {
          inodes.remember(id(file));
          counts[file]++;
        } else if (counts[file] == 0) {
          assertThatThrownBy(() -> inodes.get(node), "seed %d", seed)
              .isInstanceOf(BerthException.class);
        } else if (action == 1) {
          int count = 1 + random.nextInt(counts[file]);
          inodes.forget(node, count);
          counts[file] -= count;
        } else {
          assertThat(inodes.get(node).id).as("seed %d", seed).isEqualTo(id(file));
        }
      }
    }
  }

  private static FileId id(int file) {
    return new FileId(file + 1, Bytes.utf8("origin " + file));
  }
}
