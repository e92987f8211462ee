package dev.berth.maintenance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.FileSystem;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.VolumePath;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.Span;
import dev.berth.client.leader.RowKeys;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.Backstage;
import dev.berth.client.protocol.Request;
import dev.berth.prt.format.DirectoryId;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Snapshots, jobs, the collector and fsck, on a directory in four partitions. */
class SplitDirectoriesTest extends Wreck {
  private Map<String, String> files;
  private DirectoryId first;

  @BeforeEach
  void fill() {
    for (int i = 0; i < 24; i++) {
      Site.write(site.fs, i % 3 == 0 ? "/d/sub" + i + "/file" : "/d/file" + i, "text " + i);
    }
    first = id("/d").home();
    site = site.reopen();
    split(site.volume, 0, 0, 1);
    for (int i = 1; i < 24; i += 6) {
      Site.rename(site.fs, "/d/file" + i, "/d/renamed" + i);
    }
    files = Site.files(site.fs);
  }

  private void split(Volume tree, int... partitions) {
    for (int partition : partitions) {
      site.cluster.world.await(
          Backstage.send(
              tree, new Request.Split(first.withPartition(partition), Long.MIN_VALUE, 64)));
    }
  }

  private static Map<String, String> filesOf(Volume tree) {
    try (tree) {
      return Site.files(Site.root(tree));
    }
  }

  @Test
  void checkpointsDropWhatIsAnotherPartitions() {
    IntStream.range(0, 4).mapToObj(first::withPartition).forEach(this::compact);

    assertThat(
            IntStream.range(0, 4)
                .mapToObj(first::withPartition)
                .map(id -> stored(id).rows().scan(RowKeys.ENTRY, site.cluster.world))
                .flatMap(rows -> StreamSupport.stream(rows.spliterator(), false)))
        .hasSize(24);
    assertThat(check()).isEmpty();
    assertClean();
    assertThat(Site.files(site.fs)).isEqualTo(files);
  }

  @Test
  void aSnapshotKeepsItThroughItsRemoval() {
    List<Stat> stats =
        site.fs.list(id("/d").toFileId(), Bytes.EMPTY, 100).stream()
            .map(DirectoryEntry::stat)
            .toList();
    site.snapshots().create(VolumePath.ROOT, "all");
    site.snapshots().create(VolumePath.of("/d"), "top");
    Site.remove(site.fs, "/d");
    site.collect();
    site.collect();

    assertThat(check(Checker.Depth.DATA, Checker.Repair.NONE)).isEmpty();
    assertThat(filesOf(site.snapshots().open("all"))).isEqualTo(files);
    try (Volume top = site.snapshots().open("top")) {
      FileSystem fs = Site.root(top);
      stats.forEach(stat -> assertThat(fs.stat(stat.id()).size()).isEqualTo(stat.size()));
      assertThat(fs.stat(fs.root()).size()).isEqualTo(24);
    }
  }

  @Test
  void aRemovedOneLeavesNoJournal() {
    Site.remove(site.fs, "/d");
    for (int round = 0; round < 4; round++) {
      site = site.reopen();
      site.collect();
      site.cluster.world.advance(Duration.ofHours(2));
    }

    assertThat(keys("j/live/" + first)).isEmpty();
    assertThat(keys("d/")).isEmpty();
  }

  @Test
  void aJobSplitsItFurtherAndItsRemovalsHideAnInput() {
    site.snapshots().create(VolumePath.ROOT, "input");
    site.jobs().start("job", List.of("input"));
    Map<String, String> expected = new TreeMap<>(files);
    try (Volume job = site.jobs().open("job")) {
      split(job, 0, 3);
      for (int i = 2; i < 24; i += 3) {
        Site.remove(Site.root(job), "/d/file" + i);
        expected.remove("/d/file" + i);
        Site.write(Site.root(job), "/d/new" + i, "new");
        expected.put("/d/new" + i, "new");
      }
    }
    site.jobs().publish("job", "output");
    site.jobs().start("both", List.of("output", "input"));

    assertThat(filesOf(site.snapshots().open("output"))).isEqualTo(expected);
    assertThat(filesOf(site.jobs().open("both"))).isEqualTo(expected);
    assertThat(Site.files(site.fs)).isEqualTo(files);
    assertThat(check()).isEmpty();
  }

  @Test
  void aWrongShareIsMended() {
    DirectoryId third = first.withPartition(2);
    Inode share = stored(third).inode().orElseThrow();
    corrupt(third, StoredDirectory.tallyRow(share.withLinks(share.links() + 5)));

    assertThat(repair())
        .singleElement()
        .matches(finding -> finding.problem().contains("off by 0 entries and 5 links"));
    assertClean();
    assertThat(Site.stat(site.fs, "/d").links()).isEqualTo(2 + 8);
  }

  @Test
  void aLostPartitionStopsTheCollectorUntilTheLossIsAccepted() {
    site = site.reopen();
    journal(first.withPartition(1)).forEach(this::lose);

    assertThat(paths(check())).contains("/d");
    assertThat(Site.errno(site::collect)).isEqualTo(Errno.EBADMSG);
    assertThat(Site.errno(() -> Site.files(site.fs))).isEqualTo(Errno.EIO);

    acceptLoss();
    Map<String, String> left = Site.files(site.fs);
    files.forEach(
        (path, text) -> {
          if (!new Span(1, 2).holds(Bytes.utf8(path.substring("/d/".length())))) {
            assertThat(left).containsEntry(path, text);
          } else if (path.contains("sub")) {
            assertThat(left).as("a subdirectory, under another name").containsValue(text);
          }
        });
  }

  @Test
  void aParentThatHasForgottenItsChildIsReminded() {
    Inode self = stored(first).inode().orElseThrow();
    corrupt(first, StoredDirectory.selfRow(self.withDepth(1)));

    assertThat(Site.errno(site::collect)).isEqualTo(Errno.EBADMSG);
    assertThat(repair())
        .anyMatch(finding -> finding.problem().contains("record of its partition 2"));
    assertClean();
    assertThat(Site.files(site.fs)).containsAllEntriesOf(files);
  }
}
