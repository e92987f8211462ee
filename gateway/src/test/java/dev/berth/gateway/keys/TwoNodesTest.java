package dev.berth.gateway.keys;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.client.Content;
import dev.berth.client.Credentials;
import dev.berth.client.VolumeOptions;
import dev.berth.client.serving.ClusterStatus;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.Fixtures;
import java.time.Clock;
import org.junit.jupiter.api.Test;

/** Keys of a bucket that another node leads. */
class TwoNodesTest extends BucketFixture {
  @Test
  void workUnderAPrefixOfItsOwnLeavesTheBucketsLeaderAlone() {
    put("theirs");
    try (ServedVolume other = ServedVolume.open(options())) {
      put(other, "own/deep/first");
      long before = forwardedBy(other);
      for (int i = 0; i < 50; i++) {
        // Without this the root and the bucket would move to the node that alone reads them.
        assertThat(buckets.find("b").flatMap(own -> own.find(Bytes.utf8("theirs")))).isPresent();
        put(other, "own/deep/key");
        assertThat(bucketOf(other).find(Bytes.utf8("own/deep/key"))).isPresent();
        bucketOf(other).delete(Bytes.utf8("own/deep/key"), Condition.NONE);
      }
      assertThat(forwardedBy(other) - before).isLessThan(10);
    }
  }

  @Test
  void aRelaxedNodeMakesAgainWhatAnotherHasPruned() {
    put("a/b/first");
    try (ServedVolume relaxed = ServedVolume.open(options().withRelaxedLookups(true))) {
      assertThat(bucketOf(relaxed).find(Bytes.utf8("a/b/first"))).isPresent();
      delete("a/b/first");
      put(relaxed, "a/b/second");
    }
    assertThat(keys()).containsExactly("a/b/second");
  }

  private VolumeOptions options() {
    return VolumeOptions.of(store.toString()).withMemoryBytes(16 << 20);
  }

  private Bucket bucketOf(ServedVolume node) {
    return new Buckets(node.fileSystem(Credentials.ROOT), Clock.systemUTC())
        .find("b")
        .orElseThrow();
  }

  private void put(ServedVolume node, String key) {
    Content empty = Fixtures.content(node.fileSystem(Credentials.ROOT), new byte[0]);
    bucketOf(node).put(Bytes.utf8(key), empty, Metadata.NONE, Condition.NONE);
  }

  private static long forwardedBy(ServedVolume node) {
    return node.status().nodes().stream()
        .filter(ClusterStatus.Node::self)
        .mapToLong(self -> self.counts().orElseThrow().forwarded())
        .sum();
  }
}
