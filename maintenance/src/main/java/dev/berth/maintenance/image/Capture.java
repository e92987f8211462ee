package dev.berth.maintenance.image;

import dev.berth.Bytes;
import dev.berth.client.VolumePath;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.InodeId;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.StoredTree;
import dev.berth.client.protocol.Branch;
import dev.berth.metatable.Catalog;
import dev.berth.metatable.CatalogWriter;
import dev.berth.metatable.Row;
import dev.berth.metatable.Run;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.scratch.Scratch;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Makes a snapshot of one directory as a cut found it. It shares every table, and writes only the
 * rows that were still in journals. Used once.
 */
public final class Capture implements TreeWalk.Visitor {
  private static final long SCRATCH_BYTES = 32 << 20;

  /** Up to here, walking costs less than finding out where not to. */
  private static final int FEW_DIRECTORIES = 1024;

  private final Backstage backstage;
  private final Scheduler scheduler;
  private final StoredTree tree;
  private final InodeId root;
  private final CatalogWriter catalog;
  private final Registries registries;
  private final boolean anyTracked;
  private Predicate<DirectoryId> mayHaveChanged = any -> true;
  private long directories;

  private Capture(Backstage backstage, StoredTree tree, InodeId root, Scratch scratch) {
    this.backstage = backstage;
    this.scheduler = backstage.scheduler();
    this.tree = tree;
    this.root = root;
    this.catalog = backstage.newCatalog();
    this.registries = new Registries(tree, scheduler, scratch);
    this.anyTracked = registries.trackAnyFile();
  }

  public static Branch of(Backstage backstage, StoredTree tree, InodeId root, VolumePath path) {
    try (Scratch scratch = new Scratch(SCRATCH_BYTES)) {
      return new Capture(backstage, tree, root, scratch).run(path, scratch);
    }
  }

  private Branch run(VolumePath path, Scratch scratch) {
    TreeWalk walk = new TreeWalk(tree, scheduler, scratch);
    walk.run(root.home(), path.toBytes(), this);
    registries.writeTo(catalog, walk::hasVisited);
    return new Branch(Optional.empty(), root, catalog.finish());
  }

  @Override
  public boolean directory(StoredTree.Replayed replayed, Bytes path) {
    StoredDirectory directory = replayed.directory();
    NavigableMap<Bytes, Bytes> recent = directory.rows().recent();
    if (directory.id().first().equals(root.home())) {
      directory
          .inode()
          .map(self -> StoredDirectory.selfRow(self.withParent(root)))
          .ifPresent(orphaned -> recent.put(orphaned.key(), orphaned.value()));
    }
    List<Run> runs = directory.rows().runs();
    if (!recent.isEmpty() || !runs.equals(Catalog.atBirth(directory.id()))) {
      catalog.add(directory.id(), rows(recent), runs);
    }
    if (anyTracked) {
      directory.olderVersions().forEach(inode -> registries.held(inode, directory.id()));
    }
    return anyTracked;
  }

  /** What is as it was born needs no row in the catalog, unless registries must be rebuilt. */
  @Override
  public boolean enters(DirectoryId directory) {
    if (++directories == FEW_DIRECTORIES && !anyTracked && tree.branch().equals(Branch.LIVE)) {
      mayHaveChanged = Changed.in(backstage, tree);
    }
    return mayHaveChanged.test(directory);
  }

  @Override
  public void file(StoredDirectory directory, Dentry dentry) {
    if (dentry.entry() instanceof Entry.Link link) {
      registries.named(link.id());
    } else if (dentry.entry() instanceof Entry.Embedded file) {
      registries.held(file.inode(), directory.id());
    }
  }

  static Iterator<Row> rows(NavigableMap<Bytes, Bytes> rows) {
    return rows.entrySet().stream().map(row -> new Row(row.getKey(), row.getValue())).iterator();
  }
}
