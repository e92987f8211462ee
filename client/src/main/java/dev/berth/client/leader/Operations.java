package dev.berth.client.leader;

import static java.util.Objects.requireNonNull;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.inode.Dentry;
import dev.berth.client.inode.Entry;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.OldVersion;
import dev.berth.client.inode.Permissions;
import dev.berth.client.inode.Xattrs;
import dev.berth.client.protocol.Place;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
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
    on(Request.GetInode.class, Operations::getInode);
    on(Request.Borrow.class, Operations::borrow);
    on(Request.GetParent.class, Operations::getParent);
    on(
        Request.ListByName.class,
        (tree, it) -> readable(tree, it.place()).listByName(it.from(), it.limit()));
    on(
        Request.ListByCookie.class,
        (tree, it) -> readable(tree, it.place()).listByCookie(it.from(), it.limit()));
    on(Request.Mkdir.class, Names::mkdir);
    on(Request.Create.class, Names::create);
    on(Request.Link.class, Names::link);
    on(Request.Unlink.class, silent(Names::unlink));
    on(Request.Rmdir.class, silent(Names::rmdir));
    on(Request.Rename.class, silent(Renames::rename));
    on(Request.SetAttributes.class, Operations::setAttributes);
    on(Request.SetXattr.class, Operations::setXattr);
    on(Request.Write.class, Operations::write);
    on(Request.Respill.class, Operations::respill);
  }

  private Operations() {}

  /** Runs a request. One that is refused changes nothing. */
  static Reply perform(Tree tree, Request<?> request) {
    if (request.namesPacks() && tree.visit().own()) {
      tree.transaction().dependOnPacks();
    }
    try {
      return requireNonNull(TABLE.get(request.getClass())).apply(tree, request);
    } catch (BerthException e) {
      tree.transaction().discard();
      return new Reply.Refused(e.errno(), e.getMessage());
    }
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
    Directory directory = tree.directory(request.spot().directory(), Permissions.SEARCH);
    return found(tree, directory, directory.find(request.spot().name()), request.borrow());
  }

  private static Reply.Found lookupKey(Tree tree, Request.LookupKey request) {
    Directory directory = tree.directory(request.place().id(), Permissions.SEARCH);
    return found(tree, directory, directory.findKey(request.sortKey()), request.borrow());
  }

  private static Reply.Found getSettings(Tree tree, Request.GetSettings request) {
    Directory directory = tree.directory(request.place().id(), 0);
    return new Reply.Found(
        Optional.empty(),
        Optional.of(directory.guard()),
        tree.visit().lendToRead(directory.id(), directory.id().home()));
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
    Optional<Duration> lentFor =
        borrow ? tree.visit().lendToRead(directory.id(), directory.id().home()) : Optional.empty();
    return new Reply.Found(entry, Optional.of(directory.guard().withoutLabels()), lentFor);
  }

  private static Reply.Lent borrow(Tree tree, Request.Borrow request) {
    Slot slot = tree.find(request.place());
    InodeId id = slot.inode().id();
    slot.inode().regular();
    if (request.toWrite()) {
      requireWritable(tree, slot);
    }
    return new Reply.Lent(
        new Reply.Located(slot.inode(), slot.holder()),
        request.toWrite()
            ? tree.visit().lendToWrite(id, slot.holder())
            : tree.visit().lendToRead(id, slot.holder()));
  }

  private static Reply.Located getInode(Tree tree, Request.GetInode request) {
    Slot slot = tree.find(request.place());
    return new Reply.Located(slot.inode(), slot.holder());
  }

  private static Reply.Parent getParent(Tree tree, Request.GetParent request) {
    return new Reply.Parent(tree.directory(request.place().id(), Permissions.SEARCH).parent());
  }

  private static void requireWritable(Tree tree, Slot slot) {
    if (slot instanceof Slot.InVersions) {
      throw new BerthException(Errno.EPERM, "an older version cannot be written");
    }
    slot.inode().standing().requireFree(tree.now(), false);
  }

  private static Directory readable(Tree tree, Place place) {
    return tree.directory(place.id(), Permissions.READ);
  }

  private static Reply.Located setAttributes(Tree tree, Request.SetAttributes request) {
    Slot slot = tree.find(request.place());
    return slot.update(request.changes().applyTo(slot.inode(), tree.caller(), tree.now()));
  }

  private static Reply.Located setXattr(Tree tree, Request.SetXattr request) {
    Slot slot = tree.find(request.place());
    return slot.update(
        Xattrs.change(tree.caller(), slot.inode(), request.name(), request.value())
            .changedAt(tree.now()));
  }

  private static Reply.Located write(Tree tree, Request.Write request) {
    Slot slot = tree.find(request.place());

    requireWritable(tree, slot);
    if (request.basis().filter(version -> version != slot.inode().contentVersion()).isPresent()) {
      throw new BerthException(
          Errno.ECANCELED, "another node wrote the file while this one was stalled");
    }
    return slot.update(request.edit().applyTo(slot.inode(), tree.transaction().newInodeNumber()));
  }

  private static Reply.Located respill(Tree tree, Request.Respill request) {
    Slot slot = tree.find(request.place());
    if (slot.inode().contentVersion() != request.version()) {
      return new Reply.Located(slot.inode(), slot.holder());
    }
    return slot.update(slot.inode().withExtents(request.content()));
  }
}
