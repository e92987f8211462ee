package dev.berth.maintenance.fsck;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Volume;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.leader.RowKeys;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.Backstage;
import dev.berth.client.protocol.Branch;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.journal.Batch;
import dev.berth.journal.FencedException;
import dev.berth.journal.Journals;
import dev.berth.journal.Replays;
import dev.berth.maintenance.Checker;
import dev.berth.maintenance.Finding;
import dev.berth.metatable.Row;
import dev.berth.metatable.Run;
import dev.berth.metatable.RunWriter;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The changes that a round makes in one tree. Each does nothing unless the round may make it, is
 * durable when it returns, and may leave counts and indexes for the next round to mend.
 */
final class Repairs implements AutoCloseable {
  private final Inspection inspection;
  private final Round round;
  private final Backstage backstage;
  private final Branch branch;
  private @Nullable Volume job;

  Repairs(Inspection inspection) {
    this.inspection = inspection;
    this.round = inspection.round;
    this.backstage = round.backstage;
    this.branch = inspection.tree.branch();
  }

  boolean mayGiveUp() {
    return mayMend() && round.repair == Checker.Repair.ACCEPT_LOSS;
  }

  /** Writes rows, if others are still as the cut saw them. */
  Finding.Remedy mend(DirectoryId directory, List<Request.Mend.Seen> seen, List<Row> rows) {
    return mayMend() && send(new Request.Mend(directory, seen, rows))
        ? Finding.Remedy.MENDED
        : Finding.Remedy.NONE;
  }

  /** Removes an entry that leads nowhere. */
  Finding.Remedy drop(Request.Mend.Seen entry) {
    List<Row> deletion = List.of(new Row(entry.row().key(), Bytes.EMPTY));
    return givenUp(
        mayGiveUp() && send(new Request.Mend(entry.directory(), List.of(entry), deletion)));
  }

  /** Makes an entry, which an older row has brought back, independent of its twin. */
  Finding.Remedy renumber(Remains directory, Dentry dentry) {
    if (!mayMend()) {
      return Finding.Remedy.NONE;
    }
    long number = newNumber();
    Dentry renewed =
        dentry.with(
            dentry.entry() instanceof Entry.Embedded file
                ? new Entry.Embedded(file.inode().withId(new InodeId(number, directory.id)))
                : new Entry.Link(dentry.entry().id(), number));
    Request.Mend.Seen seen = directory.seen(RowKeys.ENTRY.concat(dentry.sortKey()));
    return mend(directory.id, List.of(seen), rowsOf(renewed));
  }

  /** Gives a name to what has none: in a directory, or else in /lost+found. */
  Finding.Remedy adopt(Optional<DirectoryId> parent, Entry entry, Request.Mend.Seen inode) {
    Optional<DirectoryId> directory =
        mayMend()
            ? parent
                .or(this::lostAndFound)
                .map(it -> inspection.holderOf(it, named(entry).segment()).id)
            : Optional.empty();
    if (directory.isEmpty()) {
      return Finding.Remedy.NONE;
    }
    List<Row> rows = rowsOf(named(entry));
    Request.Mend.Seen free =
        new Request.Mend.Seen(directory.get(), new Row(rows.get(0).key(), Bytes.EMPTY));
    return mend(directory.get(), List.of(inode, free), rows);
  }

  /** Has a directory written anew by a leader that still has all its rows, if there is one. */
  boolean heal(DirectoryId directory) {
    return mayMend() && send(new Request.Compact(directory));
  }

  /** Makes a directory of its readable rows, and of the children that are known to be its own. */
  Finding.Remedy rebuild(Stop stop, Remains directory, List<Entry> children) {
    SortedMap<Bytes, Bytes> more = new TreeMap<>();
    for (Entry child : children) {
      if (directory.span().holds(named(child).segment())) {
        rowsOf(named(child)).forEach(it -> more.put(it.key(), it.value()));
      } else {
        adopt(
            Optional.of(directory.id.first()),
            child,
            inspection.open(child.id().home()).seen(RowKeys.SELF));
      }
    }
    int depth = directory.span().depth();
    Optional<Inode> found = directory.self();
    if (found.map(it -> it.depth() != depth).orElse(!directory.id.isBuiltIn() || depth > 0)) {
      Row self = StoredDirectory.selfRow(found.orElseGet(() -> inodeFor(stop)).withDepth(depth));
      more.put(self.key(), self.value());
    }
    List<Run> runs = new ArrayList<>();
    runs.addAll(
        write(
            directory.id,
            more.entrySet().stream().map(it -> new Row(it.getKey(), it.getValue())).toList()));
    runs.addAll(write(directory.id, directory.scan(Bytes.EMPTY)));
    return givenUp(replace(directory, runs));
  }

  /** Leaves no row in a directory that no tree has. */
  Finding.Remedy empty(Remains directory) {
    return givenUp(mayGiveUp() && replace(directory, List.of()));
  }

  /** Returns an entry under the name that it gets when its own is lost. */
  static Dentry named(Entry entry) {
    Name name = Name.of("#" + entry.id().number());
    return new Dentry(name.bytes(), Optional.of(name), entry);
  }

  @Override
  public void close() {
    if (job != null) {
      job.close();
    }
  }

  private boolean mayMend() {
    return round.repair != Checker.Repair.NONE && branch.namespace().isPresent();
  }

  private boolean replace(Remains directory, List<Run> runs) {
    return directory.replay.isPresent()
        ? send(new Request.Rebase(directory.id, directory.rows.runs(), runs))
        : supersede(directory, runs);
  }

  /** No node can open such a journal, so there is no leader to go through. */
  private boolean supersede(Remains directory, List<Run> runs) {
    Replays replays = backstage.replays(branch);
    Bytes state = new Encoder().list(runs, Run::write).toBytes();
    Batch batch =
        new Batch(Bytes.EMPTY, Optional.of(new Batch.Checkpoint(directory.newestSegment, state)));
    round.moment.confirm();
    try {
      backstage
          .scheduler()
          .await(
              new Journals(
                      backstage.store(), replays, backstage.incarnation(), backstage.scheduler())
                  .commit(Map.of(replays.after(directory.id, directory.newestSegment), batch))
                  .get());
      return true;
    } catch (FencedException e) {
      round.counts.unsettled = true;
      return false;
    }
  }

  private boolean send(Request<Reply.Done> request) {
    try {
      backstage.scheduler().await(Backstage.send(volume(), request, round.moment.cut().hold()));
      return true;
    } catch (BerthException e) {
      if (e.errno() == Errno.ECANCELED) {
        round.counts.unsettled = true;
      } else {
        Round.requireDamage(e);
      }
      return false;
    }
  }

  private List<Run> write(DirectoryId directory, Iterable<Row> rows) {
    RunWriter run =
        new RunWriter(
            backstage.tables(),
            backstage.incarnation(),
            backstage.scheduler(),
            directory.tablePrefix());
    rows.forEach(run::add);
    return run.finish();
  }

  /** Nobody knows any longer who could use the directory, so only the superuser can. */
  private Inode inodeFor(Stop stop) {
    Instant now = backstage.scheduler().now();
    InodeId id =
        stop.id().number() == Stop.UNKNOWN_NUMBER
            ? new InodeId(newNumber(), stop.directory().home())
            : stop.directory();
    return BuiltIn.inode(BuiltIn.HIDDEN.home(), now)
        .orElseThrow()
        .withId(id)
        .withBody(new Body.Directory(stop.parent()));
  }

  private long newNumber() {
    backstage.scheduler().await(backstage.incarnation().claim());
    return backstage.incarnation().nextInodeNumber();
  }

  private Optional<DirectoryId> lostAndFound() {
    try {
      FileSystem fs = volume().fileSystem(Credentials.ROOT);
      FileId directory = LostAndFound.directory(fs);
      fs.sync();
      return Optional.of(InodeId.of(directory).home());
    } catch (BerthException e) {
      Round.requireDamage(e);
      return Optional.empty();
    }
  }

  private Volume volume() {
    if (branch.isJob() && job == null) {
      job = backstage.open(branch, () -> true);
    }
    return job == null ? backstage.live() : job;
  }

  private static List<Row> rowsOf(Dentry dentry) {
    List<Row> rows = new ArrayList<>(List.of(StoredDirectory.entryRow(dentry)));
    rows.addAll(StoredDirectory.indexRows(dentry));
    return rows;
  }

  private static Finding.Remedy givenUp(boolean done) {
    return done ? Finding.Remedy.GIVEN_UP : Finding.Remedy.NONE;
  }
}
