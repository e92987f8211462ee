package dev.berth.client.protocol;

import dev.berth.Bytes;
import dev.berth.client.Expect;
import dev.berth.client.inode.Body;
import dev.berth.client.inode.Changes;
import dev.berth.client.inode.Edit;
import dev.berth.prt.data.ExtentList;
import dev.berth.prt.format.DirectoryId;
import java.util.Optional;

/**
 * One atomic operation.
 *
 * @param <R> its reply
 */
public sealed interface Request<R extends Reply> {
  /** Returns the directory whose leader handles it. */
  DirectoryId directory();

  /** A request about a name. */
  sealed interface AtSpot<R extends Reply> extends Request<R> {
    Spot spot();

    @Override
    default DirectoryId directory() {
      return spot().directory().home();
    }
  }

  /** A request about an inode. */
  sealed interface AtPlace<R extends Reply> extends Request<R> {
    Place place();

    @Override
    default DirectoryId directory() {
      return place().directory();
    }
  }

  /** Finds a name. */
  record Lookup(Spot spot) implements AtSpot<Reply.Found> {}

  /** Reads an inode. */
  record GetInode(Place place) implements AtPlace<Reply.Located> {}

  /** Finds the directory above a file. For a file with hard links that is taken to be the root. */
  record GetParent(Place place) implements AtPlace<Reply.Parent> {}

  /** Lists entries from a sort key on. */
  record ListByName(Place place, Bytes from, int limit) implements AtPlace<Reply.Listing> {}

  /** Lists entries from a cookie on, given as eight bytes. */
  record ListByCookie(Place place, Bytes from, int limit) implements AtPlace<Reply.Listing> {}

  /** Makes a directory. */
  record Mkdir(Spot spot, Changes attributes) implements AtSpot<Reply.Located> {}

  /** Makes any other file. */
  record Create(Spot spot, Body body, Changes attributes, Expect expect)
      implements AtSpot<Reply.Located> {}

  /** Gives a file another name. */
  record Link(Spot spot, Place file, Expect expect) implements AtSpot<Reply.Located> {}

  /** Removes a name that is no directory's. */
  record Unlink(Spot spot, Expect expect) implements AtSpot<Reply.Done> {}

  /** Removes an empty directory. */
  record Rmdir(Spot spot) implements AtSpot<Reply.Done> {}

  /** Moves an entry. */
  record Rename(Spot spot, Spot target, Expect expect) implements AtSpot<Reply.Done> {}

  /** Changes attributes. */
  record SetAttributes(Place place, Changes changes) implements AtPlace<Reply.Located> {}

  /** Sets an extended attribute, or removes it. */
  record SetXattr(Place place, Bytes name, Optional<Bytes> value)
      implements AtPlace<Reply.Located> {}

  /** Changes a file's bytes. Permission was checked when the file was opened. */
  record Write(Place place, Edit edit) implements AtPlace<Reply.Located> {}

  /** Swaps a file's extent list for a shorter one, unless its bytes have changed meanwhile. */
  record Respill(Place place, long version, ExtentList content) implements AtPlace<Reply.Located> {}

  /** Waits until a directory's changes up to a stamp are durable. */
  record Commit(DirectoryId directory, long stamp) implements Request<Reply.Done> {}
}
