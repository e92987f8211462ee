package dev.berth.client.leader;

import static java.util.Objects.requireNonNull;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.OldVersion;
import dev.berth.client.inode.Permissions;
import dev.berth.client.inode.Span;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.protocol.Right;
import dev.berth.prt.format.Decoder;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;

/** What each request does. */
final class Operations {
  private static final Map<Class<?>, BiFunction<Tree, Request<?>, Reply>> TABLE = new HashMap<>();

  static {
    on(Request.Lookup.class, Operations::lookup);
    on(Request.LookupKey.class, Operations::lookupKey);
    on(Request.GetSettings.class, Operations::getSettings);
    on(Request.FindVersion.class, Operations::findVersion);
    on(
        Request.ListVersions.class,
        (tree, it) ->
            new Versions(tree.rows(readable(tree, it.place()).id().home()))
                .list(it.from(), it.limit()));
    on(Request.PutKey.class, (tree, it) -> new KeyChange(tree, it.key()).put(it));
    on(Request.DeleteKey.class, (tree, it) -> new KeyChange(tree, it.key()).delete(it.expect()));
    on(
        Request.DeleteVersion.class,
        (tree, it) -> new KeyChange(tree, it.key()).deleteVersion(it.version(), it.override()));
    on(Request.Retain.class, (tree, it) -> new KeyChange(tree, it.key()).retain(it));
    on(Request.GetInode.class, Inodes::get);
    on(Request.Glance.class, Inodes::glance);
    on(Request.GetHolder.class, Inodes::holder);
    on(Request.Borrow.class, Inodes::borrow);
    on(Request.GetParent.class, Operations::getParent);
    on(
        Request.ListEntries.class,
        (tree, it) -> readable(tree, it.place()).door().list(it.order(), it.from(), it.limit()));
    on(Request.Mkdir.class, Names::mkdir);
    on(Request.Create.class, Names::create);
    on(Request.Link.class, Names::link);
    on(Request.Unlink.class, silent(Names::unlink));
    on(Request.Rmdir.class, silent(Names::rmdir));
    on(Request.Rename.class, silent(Renames::rename));
    on(Request.SetAttributes.class, Inodes::setAttributes);
    on(Request.SetXattr.class, Inodes::setXattr);
    on(Request.Laminate.class, Inodes::laminate);
    on(Request.Write.class, Inodes::write);
    on(Request.EditFile.class, Inodes::edit);
    on(Request.Respill.class, Inodes::respill);
    on(Request.GetAccounts.class, (tree, it) -> AccountRows.of(tree).get(it));
    on(Request.SetLimit.class, silent((tree, it) -> AccountRows.of(tree).setLimit(it)));
    on(Request.Post.class, silent((tree, it) -> AccountRows.of(tree).post(it)));
    on(Request.Recount.class, silent((tree, it) -> AccountRows.of(tree).recount(it)));
    on(Request.Enrol.class, Inodes::enrol);
    on(Request.Split.class, Operations::split);
    on(Request.Seal.class, silent((tree, it) -> tree.transaction().seal(it.directory())));
    on(Request.Compact.class, silent((tree, it) -> tree.transaction().compact(it.directory())));
    on(Request.Bury.class, silent(Operations::bury));
    on(Request.Mend.class, silent(Operations::mend));
    on(Request.Rebase.class, silent(Operations::rebase));
    on(Request.TestLock.class, (tree, it) -> new LockRow(tree, it).test(it.lock()));
    on(Request.SetLock.class, (tree, it) -> new LockRow(tree, it).set(it.lock(), it.term()));
    on(
        Request.ReclaimLocks.class,
        (tree, it) -> new LockRow(tree, it).reclaim(it.locks(), it.term()));
    on(Request.FreeLocks.class, (tree, it) -> new LockRow(tree, it).free(it.node(), it.term()));
  }

  private Operations() {}

  /** Runs a request. One that is refused changes nothing. */
  static Reply perform(Tree tree, Request<?> request) {
    if (request.namesPacks() && tree.visit().own()) {
      tree.transaction().dependOnPacks();
    }
    try {
      Reply reply = requireNonNull(TABLE.get(request.getClass())).apply(tree, request);
      tree.bill().settle(tree.visit(), mayPassQuota(request));
      return reply;
    } catch (BerthException e) {
      tree.transaction().discard();
      tree.visit().restart();
      tree.bill().cancel();
      return new Reply.Refused(e.errno(), e.getMessage());
    }
  }

  /** A delete may add a marker, or bring directories back, but a full bucket must take it. */
  private static boolean mayPassQuota(Request<?> request) {
    return request instanceof Request.DeleteKey
        || request instanceof Request.DeleteVersion
        || request instanceof Request.Enrol;
  }

  private static <R extends Reply, Q extends Request<R>> void on(
      Class<Q> type, BiFunction<Tree, Q, R> operation) {
    TABLE.put(type, (tree, request) -> operation.apply(tree, type.cast(request)));
  }

  private static <Q> BiFunction<Tree, Q, Reply.Done> silent(BiConsumer<Tree, Q> operation) {
    return (tree, request) -> {
      operation.accept(tree, request);
      return new Reply.Done();
    };
  }

  private static Reply.Found lookup(Tree tree, Request.Lookup request) {
    Directory directory = tree.directory(request.spot());
    return found(tree, directory, directory.find(request.spot().name()), request.borrow());
  }

  private static Reply.Found lookupKey(Tree tree, Request.LookupKey request) {
    Directory directory = tree.directory(request.place().id(), Permissions.SEARCH);
    return found(tree, directory, directory.findKey(request.sortKey()), request.borrow());
  }

  private static Reply.Found getSettings(Tree tree, Request.GetSettings request) {
    Directory directory = tree.directory(request.place().id(), 0);
    return new Reply.Found(Optional.empty(), Optional.of(directory.guard()), lend(tree, directory));
  }

  private static Optional<Duration> lend(Tree tree, Directory directory) {
    return tree.visit().lend(directory.door().loanId(), Right.READ, directory.door().id());
  }

  private static Reply.History findVersion(Tree tree, Request.FindVersion request) {
    Versions versions =
        new Versions(
            tree.rows(tree.directory(request.place().id(), Permissions.SEARCH).id().home()));
    Optional<OldVersion> found =
        request.version().isPresent()
            ? versions.find(request.key(), request.version().get())
            : versions.newest(request.key());
    return new Reply.History(found.stream().toList(), Optional.empty());
  }

  private static Reply.Found found(
      Tree tree, Directory directory, Optional<Dentry> dentry, boolean borrow) {
    Optional<Entry> entry = dentry.map(Dentry::entry);
    if (tree.visit().own() || !(entry.orElse(null) instanceof Entry.Subdirectory)) {
      return new Reply.Found(entry, Optional.empty(), Optional.empty());
    }
    Optional<Duration> lentFor = borrow ? lend(tree, directory) : Optional.empty();
    return new Reply.Found(entry, Optional.of(directory.guard().withoutLabels()), lentFor);
  }

  private static Reply.Parent getParent(Tree tree, Request.GetParent request) {
    return new Reply.Parent(tree.directory(request.place().id(), Permissions.SEARCH).parent());
  }

  private static Directory readable(Tree tree, Place place) {
    return tree.directory(place.id(), Permissions.READ);
  }

  private static Reply.Spanning split(Tree tree, Request.Split request) {
    Optional<Partition> found = tree.partition(request.directory());
    found
        .filter(partition -> partition.share().body().size() >= request.entries())
        .filter(partition -> isTooCoarse(partition.span().depth(), request.nodes()))
        .ifPresent(Partition::split);
    return new Reply.Spanning(found.map(Partition::span).orElse(new Span(0, 0)));
  }

  private static boolean isTooCoarse(int depth, int nodes) {
    int partitions = 1 << depth;
    return depth < Span.MAX_DEPTH && partitions % nodes != 0 && partitions < 2 * nodes;
  }

  private static void bury(Tree tree, Request.Bury request) {
    if (!tree.isRemoved(request.directory())) {
      throw new BerthException(
          Errno.EBUSY,
          "directory " + request.directory() + " is in no tree, but was never removed");
    }
    tree.rows(request.directory()).put(RowKeys.BURIED, out -> out.u8(0));
    tree.transaction().clear(request.directory());
  }

  private static void rebase(Tree tree, Request.Rebase request) {
    // Any write will do, for the commit that names the runs.
    tree.rows(request.directory()).delete(RowKeys.BURIED);
    if (!tree.transaction().rebase(request.directory(), request.from(), request.to())) {
      throw changed();
    }
  }

  private static boolean isUnchanged(Tree tree, Request.Mend.Seen seen) {
    return tree.rows(seen.directory())
        .getUnlessCollected(seen.row().key(), Decoder::rest)
        .orElse(Bytes.EMPTY)
        .equals(seen.row().value());
  }

  private static BerthException changed() {
    return new BerthException(Errno.ECANCELED, "the directory has changed");
  }

  private static void mend(Tree tree, Request.Mend request) {
    if (tree.isRemoved(request.directory())
        || !request.seen().stream().allMatch(seen -> isUnchanged(tree, seen))) {
      throw changed();
    }
    request.rows().forEach(tree.rows(request.directory())::put);
  }
}
