package dev.berth.maintenance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter;
import dev.berth.client.Expect;
import dev.berth.client.FileEdit;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.OpenFile;
import dev.berth.client.Quota;
import dev.berth.client.VolumePath;
import dev.berth.client.WriteMode;
import dev.berth.client.node.Backstage;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.Retention;
import dev.berth.client.sim.Cluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Limits on buckets. */
class QuotasTest {
  private static final Name BUCKET = Name.of("b");

  private Site site = new Site();
  private final FileId bucket = site.fs.mkdirs(VolumePath.of("/b"), Attributes.NONE).id();

  private Quota set(long maxBytes, long maxInodes) {
    return Quotas.of(site.volume).set(BUCKET, maxBytes, maxInodes);
  }

  private List<Long> used() {
    Quota quota = site.fs.quota(bucket).orElseThrow();
    return List.of(quota.bytes(), quota.inodes());
  }

  private Errno write(String path, int bytes) {
    return Site.errno(() -> Site.write(site.fs, path, "x".repeat(bytes)));
  }

  private void put(String key, int bytes, KeySpace.Versioning versioning) {
    try (ContentWriter writer = site.fs.newContent(ContentWriter.Urgency.BULK)) {
      writer.write(new byte[bytes]);
      site.fs
          .keys(bucket, versioning)
          .put(Bytes.utf8(key), writer.content(), Attributes.NONE, Retention.NONE, Expect.ANY);
    }
  }

  @Test
  void whatIsThereAlreadyCountsAndAHardLinkOnce() {
    write("/b/x/y/one", 10);
    write("/b/two", 20);
    Site.link(site.fs, "/b/two", "/b/x/again");
    write("/elsewhere/three", 40);

    assertThat(set(100, 10)).isEqualTo(new Quota(100, 10, 30, 4));
    Site.remove(site.fs, "/b/two");
    assertThat(used()).containsExactly(30L, 4L);
    Site.remove(site.fs, "/b/x");
    assertThat(used()).containsExactly(0L, 0L);
  }

  @Test
  void aRecountMovesAHardLinkToTheBucketThatStillHasIt() {
    write("/a/file", 10);
    Site.link(site.fs, "/a/file", "/b/file");
    set(100, 10);
    Quotas quotas = Quotas.of(site.volume);
    quotas.set(Name.of("a"), 100, 10);
    Site.remove(site.fs, "/b/file");

    quotas.recount();

    assertThat(quotas.list().values()).extracting(Quota::bytes).containsExactly(10L, 0L);
  }

  @Test
  void oneFilesRefusalDoesNotHideTheLossOfAnothersWrites() {
    FileId closed = Site.write(site.fs, "/b/closed", "").id();
    FileId open = Site.write(site.fs, "/b/open", "").id();
    set(1, 10);
    Site lazy = site.join(Cluster.OPTIONS.withWriteMode(WriteMode.READ_AFTER_LAMINATE));
    try (OpenFile file = lazy.fs.open(closed, OpenFile.Access.WRITE)) {
      file.write(0, new byte[2], 0, 2);
    }
    OpenFile file = lazy.fs.open(open, OpenFile.Access.WRITE);
    file.write(0, new byte[2], 0, 2);
    site.cluster.world.advance(Duration.ofSeconds(1));

    assertThat(Site.errno(() -> file.write(0, new byte[1], 0, 1))).isEqualTo(Errno.EDQUOT);
    assertThat(Site.errno(lazy.volume::sync)).isEqualTo(Errno.EDQUOT);
    lazy.volume.sync();
  }

  @Test
  void onOneNodeTheLimitsAreExact() {
    set(100, 4);

    assertThat(write("/b/d/one", 60)).isNull();
    assertThat(write("/b/d/two", 41)).isEqualTo(Errno.EDQUOT);
    assertThat(write("/b/d/two", 40)).isNull();
    assertThat(write("/b/d/one", 60)).as("replacing").isNull();
    assertThat(write("/b/empty", 0)).isNull();
    assertThat(write("/b/more", 0)).isEqualTo(Errno.EDQUOT);
    assertThat(write("/other/large", 1000)).isNull();
    assertThat(Site.files(site.fs)).hasSize(4);
  }

  @Test
  void noWayOfGrowingPassesIt() {
    FileId file = Site.write(site.fs, "/b/file", "x").id();
    FileId linked = Site.write(site.fs, "/b/linked", "x").id();
    write("/other/large", 200);
    set(100, Quota.UNLIMITED);
    Site.link(site.fs, "/b/linked", "/b/second");

    for (FileId each : List.of(file, linked)) {
      assertThat(Site.errno(() -> site.fs.edit(each, new FileEdit.Extend(200), Expect.ANY)))
          .isEqualTo(Errno.EDQUOT);
      OpenFile open = site.fs.open(each, OpenFile.Access.WRITE);
      open.write(200, new byte[1], 0, 1);
      assertThat(Site.errno(open::close)).isEqualTo(Errno.EDQUOT);
    }
    assertThat(Site.errno(() -> put("p/q/r", 200, KeySpace.Versioning.OFF)))
        .isEqualTo(Errno.EDQUOT);
    assertThat(Site.errno(() -> Site.rename(site.fs, "/other/large", "/b/large")))
        .isEqualTo(Errno.EDQUOT);
    assertThat(used()).containsExactly(2L, 2L);
    site.volume.close();
  }

  @Test
  void filesCrossItsEdgeButTreesAndHardLinksDoNot() {
    write("/b/d/file", 10);
    write("/other/d/file", 20);
    set(100, 100);

    assertThat(
            Stream.<Runnable>of(
                    () -> Site.rename(site.fs, "/b/d", "/other/e"),
                    () -> Site.rename(site.fs, "/b/d", "/e"),
                    () -> Site.rename(site.fs, "/other/d", "/b/e"),
                    () -> Site.rename(site.fs, "/other", "/b/e"),
                    () -> Site.rename(site.fs, "/b", "/other/b"),
                    () -> Site.link(site.fs, "/b/d/file", "/other/link"),
                    () -> Site.link(site.fs, "/other/d/file", "/b/link"))
                .map(Site::errno))
        .containsOnly(Errno.EXDEV);
    Site.rename(site.fs, "/b/d", "/b/deep/d");
    Site.rename(site.fs, "/b/deep/d/file", "/other/moved");
    Site.rename(site.fs, "/other/d/file", "/b/file");
    Site.rename(site.fs, "/b", "/renamed");

    assertThat(Quotas.of(site.volume).list())
        .containsExactly(Map.entry(Name.of("renamed"), new Quota(100, 100, 20, 3)));
  }

  @Test
  void olderVersionsCountAndAFullBucketTakesDeletes() {
    set(30, 2);
    put("key", 10, KeySpace.Versioning.ENABLED);
    put("key", 20, KeySpace.Versioning.ENABLED);
    KeySpace keys = site.fs.keys(bucket, KeySpace.Versioning.ENABLED);
    long version = keys.find(Bytes.utf8("key")).orElseThrow().version();

    keys.delete(Bytes.utf8("key"), Expect.ANY);
    assertThat(used()).containsExactly(30L, 3L);
    keys.deleteVersion(Bytes.utf8("key"), version, false);
    assertThat(used()).containsExactly(10L, 2L);
    Quotas.of(site.volume).recount();
    assertThat(used()).containsExactly(10L, 2L);
  }

  @Test
  void eachFurtherNodeAddsAtMostAHundredthAndOneChange() {
    List<Site> nodes = Stream.generate(site::join).limit(4).toList();
    for (int i = 0; i < 4; i++) {
      Site.write(nodes.get(i).fs, "/b/" + i + "/first", "");
    }
    set(Quota.UNLIMITED, 1000);

    for (int i = 0; i < 1200; i++) {
      Site node = nodes.get(i % 4);
      String path = "/b/" + i % 4 + "/" + i;
      assertThat(Site.errno(() -> Site.write(node.fs, path, ""))).isIn(null, Errno.EDQUOT);
    }
    nodes.forEach(node -> node.volume.close());

    assertThat(used().get(1))
        .isEqualTo(Site.files(site.fs).size() + 4)
        .isBetween(1000L, 1000L + 3 * 11);
  }

  @Test
  void aRecountCorrectsForAKilledNode() {
    set(1_000_000, 1000);
    // The bucket must be idle, so that its lead goes to the next writer.
    site.cluster.world.advance(Cluster.PERIOD);
    Site doomed = site.join();
    Site.write(doomed.fs, "/b/one", "12345");
    Site.write(doomed.fs, "/b/two", "12345");
    doomed.fs.sync();
    doomed.machine.process.kill();
    assertThat(used()).isNotEqualTo(List.of(10L, 2L));

    site.collect();

    site = site.reopen();
    assertThat(used()).containsExactly(10L, 2L);
  }

  @Test
  void itEndsWithItsRemovalOrItsBuckets() {
    set(0, 0);
    Quotas quotas = Quotas.of(site.volume);
    quotas.remove(BUCKET);
    assertThat(write("/b/file", 10)).isNull();
    assertThat(Site.errno(() -> quotas.remove(BUCKET))).isEqualTo(Errno.ENOENT);

    set(0, 0);
    Site.remove(site.fs, "/b");
    assertThat(write("/b/file", 10)).isNull();
    assertThat(quotas.list()).isEmpty();
    site.collect();
    assertThat(Backstage.of(site.volume).accounts()).isEmpty();
  }
}
