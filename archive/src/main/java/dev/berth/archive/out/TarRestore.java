package dev.berth.archive.out;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.archive.posix.Descriptor;
import dev.berth.archive.posix.LocalDirectory;
import dev.berth.archive.run.Entry;
import dev.berth.archive.run.Progress.Count;
import dev.berth.archive.run.Run;
import dev.berth.archive.run.StoredTree;
import dev.berth.archive.run.Walk;
import dev.berth.archive.tar.Compression;
import dev.berth.archive.tar.TarWriter;
import dev.berth.archive.tree.Cursor;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.StoredData;
import dev.berth.client.Content;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import dev.berth.prt.scratch.Scratch;
import java.io.OutputStream;
import java.util.Optional;

/** Writes a stored tree as a tar stream, with the names that {@code tar -C DIR -c .} would give. */
public final class TarRestore {
  private static final Bytes DOT = Bytes.utf8(".");
  private static final Bytes SLASH = Bytes.utf8("/");

  private final Run run;
  private final FileSystem fs;
  private final TarWriter tar;

  /** For each stored file with several names, its first member's. */
  private final Scratch.SpillMap firstNames;

  private TarRestore(Run run, FileSystem fs, TarWriter tar) {
    this.run = run;
    this.fs = fs;
    this.tar = tar;
    firstNames = run.newMap();
  }

  /** Writes a tar file, which gets its name only when it is whole. */
  public static void restore(
      Run run, StoredTree tree, LocalDirectory directory, Name name, Compression compression) {
    try (Draft draft = new Draft(directory, tree.top(), "")) {
      try (Descriptor file = draft.make(temporary -> directory.createFile(temporary, 0666))) {
        restore(run, tree, file.data().output(), compression);
      }
      draft.publish(name);
    }
  }

  /** Writes the whole stream and closes it. */
  public static void restore(Run run, StoredTree tree, OutputStream out, Compression compression) {
    TarWriter tar = new TarWriter(out, compression);
    TarRestore restore = new TarRestore(run, tree.fs(), tar);
    if (tree.top().isDirectory()) {
      tar.add(DOT.concat(SLASH), Metadata.of(tree.top()));
    }
    Walk.serial(run, tree.visit(restore::addDirectory, restore::addFile));
    run.nameUnmet();
    tar.finish();
  }

  private void addDirectory(Entry entry) {
    tar.add(entry.path().under(DOT).concat(SLASH), Metadata.of(entry.stored().orElseThrow()));
    run.progress().add(Count.DIRECTORIES, 1);
  }

  private void addFile(Entry entry) {
    Stat stored = entry.stored().orElseThrow();
    Metadata metadata = Metadata.of(stored);
    Bytes name = entry.path().under(DOT);
    Bytes key = Bytes.utf8(Long.toString(stored.id().number()));
    Optional<Bytes> first = firstNames.get(key);
    if (first.isPresent()) {
      tar.addHardLink(name, metadata, first.get());
      run.progress().add(Count.BYTES_COVERED, metadata.size());
    } else if (metadata.isRegular()) {
      addRegular(name, metadata, fs.content(stored));
    } else {
      tar.add(name, metadata);
    }
    if (first.isEmpty() && stored.links() > 1) {
      firstNames.put(key, name);
    }
    run.progress().file(first.isPresent() ? 0 : metadata.size());
  }

  /** Damage in the first run only skips the member. Later, its header is out already. */
  private void addRegular(Bytes name, Metadata metadata, Content content) {
    StoredData data = new StoredData(content);
    try (Cursor bytes = run.metered(data)) {
      bytes.hasRun();
      try {
        tar.addFile(name, metadata, data, bytes);
      } catch (BerthException e) {
        if (e.errno() != Errno.EBADMSG) {
          throw e.errno() == Errno.EIO ? e : new BerthException(Errno.EIO, e.getMessage(), e);
        }
        tar.abandon();
        throw new BerthException(
            Errno.EIO,
            name + ": " + e.getMessage() + "; the tar stream stops here, so --exclude this file",
            e);
      }
    }
  }
}
