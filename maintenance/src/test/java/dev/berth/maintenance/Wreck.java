package dev.berth.maintenance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.client.inode.InodeId;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.Backstage;
import dev.berth.client.protocol.Branch;
import dev.berth.client.protocol.Request;
import dev.berth.metatable.Row;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Keys;
import dev.berth.prt.store.ObjectStore;
import java.util.ArrayList;
import java.util.List;

/** A {@link Site} to damage and to check. Each check is by a node that has nothing cached. */
abstract class Wreck {
  static final String TEXT = "sixteen bytes...".repeat(3);

  Site site = new Site();
  Checker.Report report;

  List<Finding> check() {
    return check(Checker.Depth.STRUCTURE, Checker.Repair.NONE);
  }

  List<Finding> repair() {
    return check(Checker.Depth.DATA, Checker.Repair.SALVAGE);
  }

  List<Finding> check(Checker.Depth depth, Checker.Repair repair) {
    site = site.reopen();
    List<Finding> findings = new ArrayList<>();
    report = Checker.of(site.volume).check(depth, repair, findings::add);
    site = site.reopen();
    return findings;
  }

  /** Gives up what is lost, after which the volume must be clean and stay so through a gc. */
  void acceptLoss() {
    List<String> before = keys("");
    check(Checker.Depth.DATA, Checker.Repair.ACCEPT_LOSS);
    assertThat(keys("")).containsAll(before.stream().filter(it -> it.matches("[de]/.*")).toList());
    assertClean();
  }

  void assertClean() {
    assertThat(report.remaining()).isZero();
    assertThat(site.collect().problems()).isEmpty();
    assertThat(check(Checker.Depth.DATA, Checker.Repair.NONE)).isEmpty();
  }

  static List<String> paths(List<Finding> findings) {
    return findings.stream().map(finding -> finding.path().toString()).toList();
  }

  /** Returns the keys under a prefix that an action adds, once that is durable. */
  List<String> storedBy(String prefix, Runnable action) {
    site = site.reopen();
    List<String> before = keys(prefix);
    action.run();
    site = site.reopen();
    return keys(prefix).stream().filter(key -> !before.contains(key)).toList();
  }

  List<String> keys(String prefix) {
    return site.objects(prefix).stream().map(ObjectStore.Listed::key).toList();
  }

  byte[] bytes(String key) {
    return site.cluster.objects.get(key).join().orElseThrow().clone();
  }

  void lose(String key) {
    site.cluster.objects.delete(List.of(key)).join();
  }

  void replace(String key, byte[] bytes) {
    lose(key);
    site.cluster.objects.put(key, List.of(bytes)).join();
  }

  /** Flips a bit. A negative offset counts from the end. */
  void flip(String key, int offset) {
    byte[] bytes = bytes(key);
    bytes[Math.floorMod(offset, bytes.length)] ^= 1;
    replace(key, bytes);
  }

  InodeId id(String path) {
    return InodeId.of(Site.stat(site.fs, path).id());
  }

  /** Returns the segments of a directory's journal, newest first. */
  List<String> journal(DirectoryId directory) {
    return keys(Keys.journal(Keys.LIVE, directory));
  }

  StoredDirectory stored(DirectoryId directory) {
    site.volume.sync();
    return site.cluster
        .world
        .await(Backstage.of(site.volume).tree(Branch.LIVE).open(directory))
        .directory();
  }

  /** Writes rows as a bug might. */
  void corrupt(DirectoryId directory, Row... rows) {
    site.cluster.world.await(
        Backstage.send(site.volume, new Request.Mend(directory, List.of(), List.of(rows))));
  }

  void compact(DirectoryId directory) {
    site.cluster.world.await(Backstage.send(site.volume, new Request.Compact(directory)));
  }

  static Row without(Bytes key) {
    return new Row(key, Bytes.EMPTY);
  }
}
