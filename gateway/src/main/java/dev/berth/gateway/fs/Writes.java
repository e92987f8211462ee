package dev.berth.gateway.fs;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Content;
import dev.berth.client.ContentWriter;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileEdit;
import dev.berth.client.FileId;
import dev.berth.client.FileType;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.gateway.api.Payload;
import dev.berth.gateway.http.Reply;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;

/**
 * The operations that change a file's bytes. Each is one atomic step, made after the whole body has
 * been checked. What can be refused is refused before the client sends a body in vain.
 */
final class Writes {
  private static final int WRITE = 2;
  private static final int SET_ID_BITS = 06000;

  private Writes() {}

  /** Makes a new file in place of any other, even of a symbolic link. */
  static Reply whole(FileCall call) {
    requireWritableDirectory(toReplace(call));
    Payload.Received body = call.storeBody();
    return Conditions.untilSettled(
        () -> {
          Place place = toReplace(call);
          Attributes fresh =
              place.zone().newObject().withDigests(body.md5(), body.checksum()).toAttributes();
          Attributes attributes = place.is(FileType.REGULAR) ? inherit(place, fresh) : fresh;
          Stat made =
              create(call, place, body.content(), attributes, Conditions.expect(call, place));
          return Json.file(place.file().isPresent() ? 200 : 201, place, made);
        });
  }

  static Reply atOffset(FileCall call) {
    long offset = call.requiredSize("offset");
    return editOrCreate(call, offset, content -> new FileEdit.Write(offset, content));
  }

  static Reply append(FileCall call) {
    return editOrCreate(call, 0, FileEdit.Append::new);
  }

  static Reply truncate(FileCall call) {
    FileEdit edit = new FileEdit.Resize(call.requiredSize("size"));
    return Conditions.untilSettled(() -> edit(call, toEdit(call), edit));
  }

  /** A file that does not exist is made, with the body at the offset. */
  private static Reply editOrCreate(FileCall call, long offset, Function<Content, FileEdit> edit) {
    Place first = toEdit(call);
    if (first.file().isEmpty()) {
      requireWritableDirectory(first);
    }
    Content body = call.storeBody().content();
    return Conditions.untilSettled(
        () -> {
          Place place = toEdit(call);
          if (place.file().isPresent()) {
            return edit(call, place, edit.apply(body));
          }
          try (ContentWriter writer = place.files().newContent(ContentWriter.Urgency.IMMEDIATE)) {
            writer.skip(body.size() == 0 ? 0 : offset);
            writer.append(body, 0, body.size());
            Attributes attributes = place.zone().newObject().toAttributes();
            return Json.file(
                201, place, create(call, place, writer.content(), attributes, Expect.ABSENT));
          }
        });
  }

  private static Reply edit(FileCall call, Place place, FileEdit edit) {
    FileId file = place.regularFile().id();
    return Json.file(200, place, place.files().edit(file, edit, Conditions.expect(call, place)));
  }

  private static Stat create(
      FileCall call, Place place, Content content, Attributes attributes, Expect expect) {
    return place
        .files()
        .create(
            place.parent(call.makesParents()),
            place.name(),
            new NewFile.Regular(content),
            call.mode(place).map(attributes::withMode).orElse(attributes),
            expect);
  }

  private static Place toReplace(FileCall call) {
    return writable(call, call.find().allow(Use.WRITE, Reach.FILE));
  }

  private static Place toEdit(FileCall call) {
    Place place = call.follow();
    place.allow(place.file().isPresent() ? Use.EDIT : Use.WRITE, Reach.FILE);
    // Such a key may be acting as the superuser, whose writes leave a program privileged.
    if (place.file().filter(Writes::isPrivileged).isPresent()) {
      place.zone().requireUid();
    }
    return writable(call, place);
  }

  /** The file system would refuse too, but only after the body has been stored. */
  private static void requireWritableDirectory(Place place) {
    if (!place.files().settings(place.reached()).allows(WRITE)) {
      throw new BerthException(Errno.EACCES, "permission denied");
    }
  }

  private static boolean isPrivileged(Stat file) {
    return !file.isDirectory()
        && ((file.mode() & SET_ID_BITS) != 0
            || file.xattrs().containsKey(Bytes.utf8("security.capability")));
  }

  private static Place writable(FileCall call, Place place) {
    call.mode(place);
    if (!call.makesParents()) {
      place.parent(false);
    }
    if (place.forFile().isDirectory()) {
      throw new BerthException(Errno.EISDIR, "it is a directory");
    }
    if (place.is(FileType.REGULAR) && !place.existing().allows(WRITE)) {
      throw new BerthException(Errno.EACCES, "permission denied");
    }
    Conditions.expect(call, place);
    return place;
  }

  /** As after a shell's redirection, a private file is still private and a shared one shared. */
  private static Attributes inherit(Place place, Attributes fresh) {
    Stat old = place.existing();
    Credentials caller = place.zone().credentials();
    Map<Bytes, Bytes> xattrs = new HashMap<>(old.xattrs());
    xattrs.keySet().removeIf(name -> !name.startsWith(Xattrs.USER) && !name.equals(Acls.ACCESS));
    Attributes heir = fresh.withXattrs(xattrs).withUid(caller.isRoot() ? old.uid() : caller.uid());
    return caller.isRoot() || caller.inGroup(old.gid())
        ? heir.withGid(old.gid()).withMode(old.mode() & 0777)
        // Another group gets no more than all others had.
        : heir.withMode(old.mode() & (0707 | (old.mode() & 07) << 3));
  }
}
