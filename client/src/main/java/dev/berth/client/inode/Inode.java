package dev.berth.client.inode;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.prt.data.ExtentList;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import java.time.Instant;
import java.util.TreeMap;

/** All that is known of a file but its names. */
public record Inode(
    InodeId id,
    Body body,
    Protection protection,
    long links,
    Times times,
    Notes notes,
    Standing standing) {
  static Inode fresh(InodeId id, Body body, Protection protection, Instant now) {
    return new Inode(
        id,
        body,
        protection,
        body instanceof Body.Directory ? 2 : 1,
        new Times(now, now, now, now),
        Notes.NONE,
        Standing.NONE);
  }

  public boolean isDirectory() {
    return body instanceof Body.Directory;
  }

  /** Returns the body of a regular file, and refuses any other. */
  public Body.Regular regular() {
    if (body instanceof Body.Regular regular) {
      return regular;
    }
    throw isDirectory()
        ? new BerthException(Errno.EISDIR, "it is a directory")
        : new BerthException(Errno.EINVAL, "it is not a regular file");
  }

  /** Returns a directory's parent. */
  public InodeId parent() {
    return ((Body.Directory) body).parent();
  }

  /** See {@link Body.Directory}. It is zero for other files. */
  public int depth() {
    return body instanceof Body.Directory directory ? directory.depth() : 0;
  }

  /** Returns whether its registry must say where it is, while a partition's rows hold it. */
  public boolean needsLocationIn(DirectoryId holder) {
    return !holder.first().equals(id.home().first())
        || (standing.is(Standing.DISPLACED) && !holder.equals(id.home()));
  }

  public Inode withParent(InodeId newParent) {
    return withBody(new Body.Directory(newParent, body.size(), depth()));
  }

  public Inode withDepth(int newDepth) {
    return withBody(new Body.Directory(parent(), body.size(), newDepth));
  }

  public long contentVersion() {
    return body instanceof Body.Regular regular ? regular.version() : 0;
  }

  public Inode withBody(Body newBody) {
    return new Inode(id, newBody, protection, links, times, notes, standing);
  }

  /** Returns the same file with the same bytes kept elsewhere. */
  public Inode withExtents(ExtentList sameBytes) {
    return withBody(new Body.Regular(sameBytes, regular().version()));
  }

  public Inode withLinks(long newLinks) {
    return new Inode(id, body, protection, newLinks, times, notes, standing);
  }

  public Inode withTimes(Times newTimes) {
    return new Inode(id, body, protection, links, newTimes, notes, standing);
  }

  public Inode withId(InodeId newId) {
    return new Inode(newId, body, protection, links, times, notes, standing);
  }

  public Inode withStanding(Standing newStanding) {
    return new Inode(id, body, protection, links, times, notes, newStanding);
  }

  /** Returns only what a permission check needs. */
  public Inode withoutLabels() {
    return withNotes(new Notes(notes.xattrs(), new TreeMap<>()));
  }

  public Inode changedAt(Instant now) {
    return withTimes(times.with(times.modified(), now));
  }

  Inode withProtection(Protection newProtection) {
    return new Inode(id, body, newProtection, links, times, notes, standing);
  }

  Inode withNotes(Notes newNotes) {
    return new Inode(id, body, protection, links, times, newNotes, standing);
  }

  public static Inode read(Decoder in) {
    return new Inode(
        InodeId.read(in),
        Body.read(in),
        Protection.read(in),
        in.number(),
        Times.read(in),
        Notes.read(in),
        Standing.read(in));
  }

  public void write(Encoder out) {
    id.write(out);
    body.write(out);
    protection.write(out);
    times.write(out.number(links));
    notes.write(out);
    standing.write(out);
  }
}
