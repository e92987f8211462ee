package dev.berth.maintenance.gc;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Volume;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.Backstage;
import dev.berth.client.node.Cut;
import dev.berth.client.node.StoredTree;
import dev.berth.client.protocol.Branch;
import dev.berth.maintenance.image.JournalListing;
import dev.berth.maintenance.image.TreeWalk;
import dev.berth.maintenance.image.Window;
import dev.berth.maintenance.registry.Registration;
import dev.berth.maintenance.registry.Registry;
import dev.berth.metatable.Run;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.format.Watermark;
import dev.berth.prt.scratch.Scratch;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Finds all that is live at a cut. Any failure ends the collection before anything is deleted. */
final class Marker {
  private static final int OPENING_AT_ONCE = 64;

  private final Backstage backstage;
  private final Cut cut;
  private final Marks marks;
  private final Waste waste;
  private final Scratch scratch;

  /** The directories whose files have been marked, each with the runs that held them. */
  private final Scratch.SpillMap seen;

  Marker(Backstage backstage, Cut cut, Marks marks, Waste waste, Scratch scratch) {
    this.backstage = backstage;
    this.cut = cut;
    this.marks = marks;
    this.waste = waste;
    this.scratch = scratch;
    this.seen = scratch.newMap();
  }

  /** Returns the live tree and the jobs, by namespace. */
  Map<ObjectId, StoredTree> markAll() {
    StoredTree live = cut.tree(Branch.LIVE);
    mark(live);
    refuseOrphans(live);
    Map<ObjectId, StoredTree> trees = new HashMap<>(Map.of(Keys.LIVE, live));
    Volume then = cut.open(live);
    Map<Branch, String> others = new LinkedHashMap<>();
    Registry.snapshots(then)
        .list("")
        .forEach(it -> others.put(it.branch(), "snapshot " + it.name()));
    for (Registration job : Registry.jobs(then).list("")) {
      others.put(job.branch(), "job " + job.name());
      others.putIfAbsent(job.branch().base(), "the input of job " + job.name());
    }
    others.forEach(
        (branch, name) -> {
          try {
            markOther(branch, trees);
          } catch (BerthException e) {
            throw e.about(name);
          }
        });
    marks.requireAll();
    // A node that has missed a cut may hold what was collected then.
    for (Branch open : cut.openBranches()) {
      if (!others.containsKey(open) && !open.equals(Branch.LIVE)) {
        unlessCollected(() -> markOther(open, trees));
        unlessCollected(() -> markOther(open.base(), trees));
      }
    }
    cut.heldExtents().forEach(extent -> unlessCollected(() -> marks.extent(extent)));
    return trees;
  }

  /**
   * A directory that is in no tree but was never removed means that its parent has lost a commit.
   */
  private void refuseOrphans(StoredTree live) {
    Window<StoredTree.Replayed> window =
        new Window<>(
            backstage.scheduler(),
            OPENING_AT_ONCE,
            unreached ->
                unlessCollected(
                    () -> {
                      if (unreached.directory().inode().isPresent()) {
                        throw Damage.of(
                            unreached.directory().id(),
                            "the directory is in no tree, but was never removed");
                      }
                    }));
    Watermark watermark = cut.watermark();
    for (JournalListing.Found journal :
        new JournalListing(backstage.store(), backstage.scheduler(), Keys.journals(Keys.LIVE))) {
      DirectoryId directory = journal.id().directory();
      if (marks.firstNeeded(journal.id()).isEmpty() && watermark.covers(directory.birthTable())) {
        window.add(live.open(directory));
      }
    }
    window.drain();
  }

  private void markOther(Branch branch, Map<ObjectId, StoredTree> trees) {
    StoredTree tree = cut.tree(branch);
    mark(tree);
    branch.namespace().ifPresent(namespace -> trees.put(namespace, tree));
  }

  private void mark(StoredTree tree) {
    Branch branch = tree.branch();
    marks.runs(branch.catalog().runs());
    TreeWalk walk = new TreeWalk(tree, backstage.scheduler(), scratch);
    TreeWalk.Visitor visitor = new Visitor(branch);
    walk.run(branch.root().home(), Bytes.utf8("/"), visitor);
    Stream.concat(Stream.of(BuiltIn.HIDDEN.home()), BuiltIn.tables().stream())
        .forEach(hidden -> walk.run(hidden, Bytes.utf8("(hidden)"), visitor));
    walk.end();
  }

  private static void unlessCollected(Runnable marking) {
    try {
      marking.run();
    } catch (BerthException e) {
      if (e.errno() != Errno.ESTALE) {
        throw e;
      }
    }
  }

  private final class Visitor implements TreeWalk.Visitor {
    private final Branch branch;

    Visitor(Branch branch) {
      this.branch = branch;
    }

    @Override
    public boolean directory(StoredTree.Replayed replayed, Bytes path) {
      StoredDirectory directory = replayed.directory();
      List<Run> runs = directory.rows().runs();
      marks.runs(runs);
      branch.namespace().ifPresent(namespace -> marks.journal(namespace, replayed.replay()));
      if (branch.equals(Branch.LIVE)) {
        waste.weigh(directory);
      } else {
        waste.share(runs);
      }
      Bytes state = new Encoder().raw(directory.id().toBytes()).list(runs, Run::write).toBytes();
      if (replayed.replay().changes().isEmpty()) {
        if (seen.get(state).isPresent()) {
          return false;
        }
        seen.put(state, Bytes.EMPTY);
      }
      directory.olderVersions().forEach(marks::inode);
      if (directory.id().isBuiltIn()) {
        directory.linked().forEach(marks::inode);
      }
      return true;
    }

    @Override
    public void file(StoredDirectory directory, Dentry dentry) {
      if (dentry.entry() instanceof Entry.Embedded file) {
        marks.inode(file.inode());
      }
    }
  }
}
