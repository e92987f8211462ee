package dev.berth.maintenance.registry;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.Volume;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.node.Backstage;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.prt.data.Holds;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** All snapshots, or all jobs. Each is an empty file with its record in an extended attribute. */
public final class Registry {
  private static final Pattern NAME =
      Pattern.compile("[\\p{L}\\p{N}_][\\p{L}\\p{M}\\p{N}_./:@+=-]*");
  private static final int MAX_NAME_BYTES = 200;
  private static final Bytes RECORD = Bytes.utf8("trusted.record");

  /** A registration that is open, so that all it names is safe while the hold is good. */
  public record Anchored(Registration registration, Volume volume, Holds.Hold hold)
      implements AutoCloseable {
    @Override
    public void close() {
      try {
        volume.close();
      } finally {
        hold.close();
      }
    }
  }

  private final Backstage backstage;
  private final Volume live;
  private final String kind;

  private Registry(Volume live, String kind) {
    this.backstage = Backstage.of(live);
    this.live = live;
    this.kind = kind;
  }

  /** Returns the snapshots of the live tree, which may be open as it was at a cut. */
  public static Registry snapshots(Volume live) {
    return new Registry(live, "snapshot");
  }

  public static Registry jobs(Volume live) {
    return new Registry(live, "job");
  }

  public Optional<Registration> find(String name) {
    return file(view(), name).map(stat -> read(name, stat));
  }

  public Registration require(String name) {
    return find(name).orElseThrow(() -> missing(name));
  }

  /** Fails early for a name that {@link #add} would refuse. */
  public void requireFree(String name) {
    if (find(name).isPresent()) {
      throw taken(name);
    }
  }

  /** Returns those whose names start with some text, in order. */
  public List<Registration> list(String prefix) {
    FileSystem fs = view();
    List<Registration> found = new ArrayList<>();
    for (DirectoryEntry entry : directory(fs).map(fs::entries).orElse(List.of())) {
      String name = entry.name().bytes().asUtf8().orElseThrow().replace(',', '/');
      if (name.startsWith(prefix)) {
        found.add(read(name, entry.stat()));
      }
    }
    found.sort(Comparator.comparing(Registration::name));
    return found;
  }

  /** Opens one. It is safe from the collector for as long as this node is not stalled. */
  public Volume open(Registration registration) {
    return backstage.open(
        registration.branch(),
        () ->
            find(registration.name())
                .filter(now -> now.id().equals(registration.id()))
                .isPresent());
  }

  /**
   * Opens one to make another of it. Seeing it unchanged afterwards proves that no cut missed both.
   */
  public Anchored anchor(String name) {
    while (true) {
      Registration found = require(name);
      Volume volume = open(found);
      try {
        Anchored anchored = new Anchored(found, volume, backstage.hold());
        if (isUnchanged(anchored)) {
          return anchored;
        }
      } catch (BerthException e) {
        volume.close();
        throw e;
      }
    }
  }

  /** Registers, durably, what has been written or anchored under a hold. */
  public void add(Registration registration, Holds.Hold hold) {
    FileSystem fs = backstage.under(hold);
    try {
      store(fs, registration, Expect.ABSENT);
    } catch (BerthException e) {
      throw e.errno() == Errno.EEXIST ? taken(registration.name()) : e;
    }
  }

  /** Returns whether it was still as {@code old}, and so has been replaced. */
  public boolean replace(Registration old, Registration next, Holds.Hold hold) {
    FileSystem fs = backstage.under(hold);
    Optional<Stat> file = file(fs, old.name()).filter(stat -> read(old.name(), stat).equals(old));
    try {
      file.ifPresent(stat -> store(fs, next, Expect.unchanged(stat)));
      return file.isPresent();
    } catch (BerthException e) {
      if (e.errno() != Errno.ECANCELED) {
        throw e;
      }
      return false;
    }
  }

  public void remove(String name) {
    FileSystem fs = view();
    try {
      fs.unlink(directory(fs).orElseThrow(() -> missing(name)), fileName(name), Expect.ANY);
    } catch (BerthException e) {
      throw e.errno() == Errno.ENOENT ? missing(name) : e;
    }
    fs.sync();
  }

  private boolean isUnchanged(Anchored anchored) {
    boolean same = false;
    try {
      same = find(anchored.registration().name()).equals(Optional.of(anchored.registration()));
      return same;
    } finally {
      if (!same) {
        anchored.close();
      }
    }
  }

  private void store(FileSystem fs, Registration registration, Expect expect) {
    fs.create(
        ServedFileSystem.of(fs).hiddenDirectory(purpose()),
        fileName(registration.name()),
        NewFile.EMPTY,
        Attributes.NONE.withXattrs(Map.of(RECORD, registration.encode())),
        expect);
    fs.sync();
  }

  /** What it returns is durable, so a crash cannot take a snapshot away from under its user. */
  private Optional<Stat> file(FileSystem fs, String name) {
    Name fileName = fileName(name);
    Optional<Stat> file = directory(fs).flatMap(directory -> fs.lookup(directory, fileName));
    fs.sync();
    return file;
  }

  private Optional<FileId> directory(FileSystem fs) {
    return ServedFileSystem.of(fs).subdirectory(BuiltIn.HIDDEN.toFileId(), purpose());
  }

  private FileSystem view() {
    return live.fileSystem(Credentials.ROOT);
  }

  private Name purpose() {
    return Name.of(kind + "s");
  }

  /** A comma, which separates names on a command line, is free to stand for a slash. */
  private Name fileName(String name) {
    if (!NAME.matcher(name).matches() || Bytes.utf8(name).length() > MAX_NAME_BYTES) {
      throw new BerthException(
          Errno.EINVAL,
          "'"
              + Bytes.utf8(name)
              + "' cannot name a "
              + kind
              + "; use at most 200 bytes of letters, digits and _ . / : @ + = -, and begin with a letter or digit");
    }
    return Name.of(name.replace('/', ','));
  }

  private static Registration read(String name, Stat file) {
    return Registration.decode(name, file.xattrs().getOrDefault(RECORD, Bytes.EMPTY));
  }

  private BerthException missing(String name) {
    return new BerthException(Errno.ENOENT, "there is no " + kind + " '" + name + "'");
  }

  private BerthException taken(String name) {
    return new BerthException(Errno.EEXIST, "there is a " + kind + " '" + name + "' already");
  }
}
