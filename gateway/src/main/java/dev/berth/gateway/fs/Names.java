package dev.berth.gateway.fs;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.gateway.http.Reply;

/** The operations that make and move names. None follows a symbolic link at the end of a path. */
final class Names {
  private Names() {}

  static Reply mkdir(FileCall call) {
    Place place = call.find().allow(Use.WRITE, Reach.DIRECTORY);
    Attributes attributes = call.mode(place).map(Attributes.NONE::withMode).orElse(Attributes.NONE);
    try {
      if (place.file().isPresent()) {
        throw new BerthException(Errno.EEXIST, "the name exists");
      }
      FileId parent = place.parent(call.makesParents());
      return Json.file(201, place, place.files().mkdir(parent, place.name(), attributes));
    } catch (BerthException e) {
      if (e.errno() != Errno.EEXIST || !call.makesParents()) {
        throw e;
      }
      Place existing = call.follow().allow(Use.WRITE, Reach.DIRECTORY);
      if (!existing.isDirectory()) {
        throw e;
      }
      return Json.file(200, existing, existing.directory());
    }
  }

  static Reply rename(FileCall call) {
    Place from = call.find().allow(Use.MOVE);
    boolean directory = from.existing().isDirectory();
    Place to = destination(call, from, directory ? Reach.TREE : Reach.FILE);
    from.files()
        .rename(
            from.parent(false),
            from.name(),
            (directory ? to : to.forFile()).parent(call.makesParents()),
            to.name(),
            replacing(call, true));
    return Reply.noContent();
  }

  /** Whatever may be done under the new name is done to the file. */
  static Reply link(FileCall call) {
    Place from = call.find().allow(Use.EDIT);
    FileId file = from.existing().id();
    Place to = destination(call, from, Reach.FILE).forFile();
    FileId parent = to.parent(call.makesParents());
    return Json.file(201, to, to.files().link(file, parent, to.name(), replacing(call, false)));
  }

  static Reply symlink(FileCall call) {
    NewFile link = new NewFile.Symlink(call.required("target"));
    Place place = call.find().allow(Use.WRITE, Reach.FILE).forFile();
    Stat made =
        place
            .files()
            .create(
                place.parent(call.makesParents()),
                place.name(),
                link,
                place.zone().newObject().toAttributes(),
                replacing(call, false));
    return Json.file(201, place, made);
  }

  private static Place destination(FileCall call, Place from, Reach reach) {
    Place to = call.findDestination();
    from.zone().requireSameAs(to.zone());
    return to.allow(Use.WRITE, reach);
  }

  private static Expect replacing(FileCall call, boolean byDefault) {
    return call.query().flag("replace", byDefault) ? Expect.ANY : Expect.ABSENT;
  }
}
