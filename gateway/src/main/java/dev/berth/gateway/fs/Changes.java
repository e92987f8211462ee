package dev.berth.gateway.fs;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import dev.berth.gateway.api.Payload;
import dev.berth.gateway.http.Preconditions;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.keys.Metadata;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The operations that change the tree. None follows a symbolic link at the end of its path. */
final class Changes {
  private Changes() {}

  /** The new file takes the name in one step, after its whole body has been checked. */
  static Reply write(FileCall call) {
    if (call.request().rawPath().endsWith("/") || call.path().isRoot()) {
      throw new BerthException(Errno.EISDIR, "the path names a directory; make one with ?op=mkdir");
    }
    Optional<Integer> mode = mode(call);
    boolean makesParents = call.query().flag("parents", false);
    if (!makesParents) {
      call.parentOf(call.path()); // Fails before the client sends a body in vain.
    }
    Payload.Received body = call.call().payload().store(call.files());
    FileId parent = makesParents ? makeParents(call) : call.parentOf(call.path());
    Optional<Stat> old = call.files().lookup(parent, call.path().name());
    Attributes attributes =
        new Metadata(Optional.of(body.md5()), body.checksum(), Map.of()).toAttributes();
    Optional<Stat> replaced = old.filter(file -> file.type() == FileType.REGULAR);
    if (replaced.isPresent()) {
      // As with a shell's redirection, a private file stays private.
      Stat file = replaced.get();
      attributes =
          attributes
              .withMode(file.mode() & 0777)
              .withUid(file.uid())
              .withGid(file.gid())
              .withXattrs(aclOf(file));
    }
    Stat made;
    try {
      made =
          call.files()
              .create(
                  parent,
                  call.path().name(),
                  new NewFile.Regular(body.content()),
                  mode.map(attributes::withMode).orElse(attributes),
                  expect(call, old));
    } catch (BerthException e) {
      // Only If-None-Match makes a taken name an error.
      throw e.errno() == Errno.EEXIST ? new BerthException(Errno.ECANCELED, e.getMessage(), e) : e;
    }
    return StatJson.reply(old.isPresent() ? 200 : 201, call.path(), made).etag(body.md5());
  }

  static Reply mkdir(FileCall call) {
    Attributes attributes = mode(call).map(Attributes.NONE::withMode).orElse(Attributes.NONE);
    boolean makesParents = call.query().flag("parents", false);
    try {
      if (call.path().isRoot()) {
        throw new BerthException(Errno.EEXIST, "/ exists");
      }
      FileId parent = makesParents ? makeParents(call) : call.parentOf(call.path());
      return StatJson.reply(
          201, call.path(), call.files().mkdir(parent, call.path().name(), attributes));
    } catch (BerthException e) {
      if (!makesParents || e.errno() != Errno.EEXIST) {
        throw e;
      }
      Stat existing = call.files().resolve(call.path());
      if (!existing.isDirectory()) {
        throw e;
      }
      return StatJson.reply(200, call.path(), existing);
    }
  }

  static Reply rename(FileCall call) {
    VolumePath to =
        call.query()
            .bytes("to")
            .filter(target -> target.startsWith(Bytes.utf8("/")))
            .map(target -> FileCall.pathOf(target.split('/').stream()))
            .orElseThrow(
                () -> new BerthException(Errno.EINVAL, "'to' must be a path from the root"));
    Expect expect = call.query().flag("replace", true) ? Expect.ANY : Expect.ABSENT;
    call.files()
        .rename(
            call.parentOf(call.path()), call.path().name(), call.parentOf(to), to.name(), expect);
    return Reply.noContent();
  }

  static Reply delete(FileCall call) {
    Name name = call.path().name();
    FileId parent = call.parentOf(call.path());
    Stat file =
        call.files()
            .lookup(parent, name)
            .orElseThrow(() -> new BerthException(Errno.ENOENT, call.path() + " does not exist"));
    Expect expect = expect(call, Optional.of(file));
    if (file.isDirectory()) {
      call.files().rmdir(parent, name);
    } else if (call.request().rawPath().endsWith("/")) {
      throw new BerthException(Errno.ENOTDIR, call.path() + " is not a directory");
    } else {
      call.files().unlink(parent, name, expect);
    }
    return Reply.noContent();
  }

  /** Judges the request's conditions, and returns what must still hold when the change is made. */
  private static Expect expect(FileCall call, Optional<Stat> current) {
    Preconditions conditions = new Preconditions(call.request());
    if (!conditions.guardsWrite()) {
      return Expect.ANY;
    }
    conditions.checkWrite(current.map(Metadata::etagOf));
    return current.map(Expect::unchanged).orElse(Expect.ABSENT);
  }

  private static Map<Bytes, Bytes> aclOf(Stat file) {
    Map<Bytes, Bytes> acl = new HashMap<>(file.xattrs());
    acl.keySet().retainAll(Set.of(Bytes.utf8("system.posix_acl_access")));
    return acl;
  }

  private static FileId makeParents(FileCall call) {
    return call.files().mkdirs(call.path().parent(), Attributes.NONE).id();
  }

  private static Optional<Integer> mode(FileCall call) {
    Optional<String> octal = call.query().text("mode");
    if (!octal.orElse("0").matches("0?[0-7]{1,4}")) {
      throw new BerthException(Errno.EINVAL, "mode must be octal, such as 0644");
    }
    return octal.map(digits -> Integer.parseInt(digits, 8));
  }
}
