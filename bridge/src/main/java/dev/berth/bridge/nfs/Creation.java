package dev.berth.bridge.nfs;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.bridge.nfs.rpc.XdrReader;
import dev.berth.bridge.nfs.rpc.XdrWriter;
import dev.berth.client.Attributes;
import dev.berth.client.Expect;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import java.util.Optional;
import java.util.function.Predicate;

/** CREATE, MKDIR, SYMLINK and MKNOD. */
final class Creation {
  private static final int UNCHECKED = 0;
  private static final int EXCLUSIVE = 2;

  /** A client that writes the file has had its reply, so the label may go then. */
  private static final String VERIFIER_LABEL = Attributes.CONTENT_LABEL + "nfs-verifier";

  private Creation() {}

  static void create(Request request, XdrReader in, XdrWriter out) {
    Name name = Names.read(in, Status.EXIST);
    int how = in.choice(EXCLUSIVE + 1);
    Stat file =
        how == EXCLUSIVE
            ? createExclusively(request, name, Long.toHexString(in.u64()))
            : createSized(request, name, Settings.read(in), how == UNCHECKED);
    reply(request, file, out);
  }

  static void mkdir(Request request, XdrReader in, XdrWriter out) {
    Name name = Names.read(in, Status.EXIST);
    reply(request, request.files().mkdir(request.file(), name, readAttributes(request, in)), out);
  }

  static void symlink(Request request, XdrReader in, XdrWriter out) {
    Name name = Names.read(in, Status.EXIST);
    Attributes attributes = readAttributes(request, in);
    reply(request, make(request, name, new NewFile.Symlink(in.opaque()), attributes), out);
  }

  static void mknod(Request request, XdrReader in, XdrWriter out) {
    Name name = Names.read(in, Status.EXIST);
    FileType type = FileAttributes.readType(in);
    boolean device = type == FileType.BLOCK_DEVICE || type == FileType.CHARACTER_DEVICE;
    if (!device && type != FileType.FIFO && type != FileType.SOCKET) {
      throw Status.BADTYPE.refusal();
    }
    Attributes attributes = readAttributes(request, in);
    NewFile special = new NewFile.Special(type, device ? FileAttributes.readDevice(in) : 0);
    reply(request, make(request, name, special, attributes), out);
  }

  /**
   * The verifier is stored with the file, so the client's own retry succeeds on any server. The
   * client sets the mode afterwards, and until then nobody else may open the file.
   */
  private static Stat createExclusively(Request request, Name name, String verifier) {
    Attributes marked = Attributes.NONE.withMode(0600).withLabel(VERIFIER_LABEL, verifier);
    return makeOrFind(
        request, name, marked, found -> verifier.equals(found.labels().get(VERIFIER_LABEL)));
  }

  /** Of the settings, a file that exists already takes only the size. */
  private static Stat createSized(Request request, Name name, Settings settings, boolean mayExist) {
    Attributes attributes = settings.forNewFile(request.share().caller());
    Stat file = makeOrFind(request, name, attributes, found -> mayExist);
    return settings
        .size()
        .filter(size -> size != file.size())
        .map(size -> FileData.resize(request, file, size))
        .orElse(file);
  }

  private static Stat makeOrFind(
      Request request, Name name, Attributes attributes, Predicate<Stat> willDo) {
    while (true) {
      try {
        return make(request, name, NewFile.EMPTY, attributes);
      } catch (BerthException e) {
        if (e.errno() != Errno.EEXIST) {
          throw e;
        }
      }
      Optional<Stat> found = request.files().lookup(request.file(), name);
      if (found.isPresent()) {
        return found
            .filter(file -> file.type() == FileType.REGULAR && willDo.test(file))
            .orElseThrow(Status.EXIST::refusal);
      }
    }
  }

  private static Stat make(Request request, Name name, NewFile file, Attributes attributes) {
    return request.files().create(request.file(), name, file, attributes, Expect.ABSENT);
  }

  private static Attributes readAttributes(Request request, XdrReader in) {
    return Settings.read(in).forNewFile(request.share().caller());
  }

  private static void reply(Request request, Stat made, XdrWriter out) {
    request.writeHandle(out.bool(true), made.id());
    request.writeAfter(out, made);
    request.writeChange(out, request.file());
  }
}
