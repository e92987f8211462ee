package dev.berth.gateway.fs;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Stat;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.http.Reply;

/** A file's extended attributes. A value travels as raw bytes, in a body of its own. */
final class Xattrs {
  static final Bytes USER = Bytes.utf8("user.");

  private static final int READ = 4;

  private Xattrs() {}

  static Reply list(FileCall call) {
    ObjectNode reply = Json.object();
    ArrayNode all = reply.putArray("xattrs");
    Reads.allowReading(call.findOrFollow())
        .existing()
        .xattrs()
        .forEach(
            (name, value) ->
                Json.putBytes(all.addObject(), "name", name).put("size", value.length()));
    return Json.reply(200, reply);
  }

  static Reply get(FileCall call) {
    Bytes name = call.required("name");
    Stat file = Reads.allowReading(call.findOrFollow()).existing();
    Bytes value = file.xattrs().get(name);
    if (value == null) {
      throw name.startsWith(USER) && !file.allows(READ)
          ? new BerthException(Errno.EACCES, "permission denied")
          : new BerthException(Errno.ENODATA, "there is no attribute '" + name + "'");
    }
    return Reply.ok().headers(Reads.attachment(name)).body(value);
  }

  static Reply set(FileCall call) {
    Bytes name = call.required("name");
    Bytes value = Bytes.of(call.call().payload().bytes(ServedFileSystem.MAX_XATTR_BYTES));
    Place place = toChange(call, name);
    place.files().setXattr(place.existing().id(), name, value);
    return Reply.noContent();
  }

  static Reply remove(FileCall call) {
    Bytes name = call.required("name");
    Place place = toChange(call, name);
    place.files().removeXattr(place.existing().id(), name);
    return Reply.noContent();
  }

  /** The attributes outside {@code user.} grant rights. */
  static Place toChange(FileCall call, Bytes name) {
    Place place = Settings.toChange(call);
    if (!name.startsWith(USER)) {
      place.zone().requireUid();
    }
    return place;
  }
}
