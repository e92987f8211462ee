package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.Name;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Changes;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.inode.OldVersion;
import dev.berth.client.inode.Standing;
import dev.berth.client.protocol.KeyRef;
import dev.berth.client.protocol.Reply;
import dev.berth.client.protocol.Request;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.Retention;
import dev.berth.prt.data.ExtentList;
import dev.berth.prt.format.DirectoryId;
import java.util.Optional;

/** One change to one key: to its current file, and to the versions behind it. */
final class KeyChange {
  private final Tree tree;
  private final KeyRef ref;
  private final Bytes key;
  private final KeyPlace place;

  KeyChange(Tree tree, KeyRef ref) {
    this.tree = tree;
    this.ref = ref;
    this.key = ref.key();
    this.place = new KeyPlace(tree, ref);
  }

  Reply.Located put(Request.PutKey request) {
    Names.check(request.expect(), place.current());
    place
        .file()
        .map(slot -> slot.inode().standing())
        .filter(this::isDiscarded)
        .ifPresent(old -> old.requireWritable(tree.now()));
    Optional<Name> name = retire();
    Directory parent = place.makeParents();
    Standing standing = new Standing(0, newVersion(), request.retention());
    Inode inode =
        request
            .attributes()
            .create(
                newId(place.holder()),
                new Body.Regular(request.content(), 0),
                parent.guard(),
                tree.caller(),
                tree.now())
            .withStanding(standing);
    place.fill(inode, name);
    return new Reply.Located(inode, place.holder());
  }

  Reply.Affected delete(Expect expect) {
    Optional<Inode> current = place.current();
    Names.check(expect, current);
    place.requireWritable();
    retire();
    place.abandon(current.isPresent());
    if (ref.versioning() == KeySpace.Versioning.OFF) {
      return new Reply.Affected(Optional.empty());
    }
    Inode marker =
        Changes.of(Attributes.NONE)
            .create(
                newId(ref.root().home()),
                new Body.Regular(ExtentList.EMPTY, 0),
                tree.directory(ref.root(), 0).guard(),
                tree.caller(),
                tree.now())
            .withStanding(new Standing(Standing.DELETE_MARKER, newVersion(), Retention.NONE));
    return new Reply.Affected(Optional.of(versions().add(key, marker).inode()));
  }

  Reply.Affected deleteVersion(long version, boolean override) {
    place.requireWritable();
    Optional<Inode> current =
        place.current().filter(inode -> inode.standing().version() == version);
    Optional<OldVersion> old =
        current.isPresent() ? Optional.empty() : versions().find(key, version);
    Optional<Inode> doomed = current.or(() -> old.map(OldVersion::inode));
    doomed.ifPresent(place::requireRemovable);
    doomed.ifPresent(inode -> inode.standing().requireFree(tree.now(), override));
    boolean wasLatest =
        current.isPresent()
            || (doomed.filter(inode -> inode.standing().is(Standing.DELETE_MARKER)).isPresent()
                && place.file().isEmpty()
                && old.equals(versions().newest(key)));
    old.ifPresent(versions()::remove);
    if (wasLatest) {
      Optional<Name> name = place.vacate();
      Optional<OldVersion> heir =
          versions()
              .newest(key)
              .filter(newest -> !newest.inode().standing().is(Standing.DELETE_MARKER));
      if (heir.isPresent()) {
        versions().remove(heir.get());
        place.makeParents();
        place.fill(copy(heir.get().inode(), place.holder()), name);
      } else {
        place.abandon(current.isPresent());
      }
    }
    return new Reply.Affected(doomed);
  }

  Reply.Located retain(Request.Retain request) {
    Optional<Slot> current =
        place.file().filter(slot -> slot.inode().standing().version() == request.version());
    Slot slot =
        current
            .or(
                () ->
                    versions()
                        .find(key, request.version())
                        .map(old -> new Slot.InVersions(old, versions())))
            .filter(found -> !found.inode().standing().is(Standing.DELETE_MARKER))
            .orElseThrow(() -> new BerthException(Errno.ENOENT, "there is no such version"));
    Inode inode = slot.inode();
    place.requireRemovable(inode);
    if (!inode.standing().retention().equals(request.seen())) {
      throw new BerthException(Errno.ECANCELED, "the file's retention has changed");
    }
    // Even the caller's own node must send the writes that it holds before they are refused.
    tree.visit().beforeMove(inode.id());
    Reply.Located changed =
        tree.update(
            slot,
            inode
                .withStanding(
                    inode.standing().retained(request.wanted(), tree.now(), request.override()))
                .changedAt(tree.now()));
    place.markRetained();
    return changed;
  }

  /** Takes the current file out of the tree, and keeps it or not as the versioning says. */
  private Optional<Name> retire() {

    if (ref.versioning() == KeySpace.Versioning.SUSPENDED) {
      Optional<OldVersion> oldNull = versions().find(key, KeySpace.NULL_VERSION);
      oldNull.ifPresent(old -> old.inode().standing().requireFree(tree.now(), false));
      oldNull.ifPresent(versions()::remove);
    }
    Optional<Inode> current = place.file().map(Slot::inode);
    if (current.isPresent()) {
      Standing standing = current.get().standing();
      if (isDiscarded(standing)) {
        standing.requireFree(tree.now(), false);
      } else {
        versions().add(key, copy(current.get(), ref.root().home()));
      }
    }
    return place.vacate();
  }

  /** Returns whether a current file is not kept when another version comes. */
  private boolean isDiscarded(Standing standing) {
    return ref.versioning() == KeySpace.Versioning.OFF
        || (ref.versioning() == KeySpace.Versioning.SUSPENDED
            && standing.version() == KeySpace.NULL_VERSION);
  }

  /** A version that moves is a new inode, so that nobody who has the file open can change it. */
  private Inode copy(Inode inode, DirectoryId home) {
    return inode
        .withId(newId(home))
        .withLinks(1)
        .withStanding(inode.standing().without(Standing.DISPLACED));
  }

  private InodeId newId(DirectoryId home) {
    return new InodeId(tree.transaction().newInodeNumber(), home);
  }

  private long newVersion() {
    return ref.versioning() == KeySpace.Versioning.ENABLED
        ? versions().nextNumber()
        : KeySpace.NULL_VERSION;
  }

  private Versions versions() {
    return new Versions(tree.rows(tree.directory(ref.root(), 0).id().home()));
  }
}
