package dev.berth.archive.in;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.archive.run.Run;
import dev.berth.archive.tree.Cursor;
import dev.berth.archive.tree.Metadata;
import dev.berth.archive.tree.StoredData;
import dev.berth.client.Content;
import dev.berth.client.ContentWriter;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import java.util.Optional;

/**
 * Turns a source's bytes into stored content, and sends only what the volume lacks.
 *
 * @param file what to create
 * @param sameAsBefore whether the file that is there has these very bytes, so that none were sent
 */
record Upload(NewFile file, boolean sameAsBefore, Optional<String> checksum) {
  /**
   * Reads a regular file. Bytes that the volume may have already, in the earlier file or from a run
   * that was cut off, are shared for as far as they prove equal.
   */
  static Upload of(
      Run run, FileSystem fs, Cursor source, Optional<Stat> earlier, Checkpoints.Trail trail) {
    Optional<Content> trusted = trail.trusted();
    Optional<Content> base = trusted.or(trail::untrusted).or(() -> earlier.map(fs::content));
    if (trusted.isPresent()) {
      source.jumpTo(trusted.get().size());
    } else if (base.isPresent() && skipSharedStart(run, source, base.get())) {
      return new Upload(
          new NewFile.Regular(base.get()), trail.untrusted().isEmpty(), source.checksum());
    }
    if (source.size() == 0) {
      return new Upload(NewFile.EMPTY, false, source.checksum());
    }
    try (ContentWriter writer = fs.newContent(ContentWriter.Urgency.BULK)) {
      if (source.position() > 0) {
        writer.append(base.orElseThrow(), 0, source.position());
      }
      trail.startAt(source.position());
      while (source.hasRun()) {
        source.copyRun(
            (position, bytes, offset, length) -> writer.write(bytes, offset, length), writer::skip);
        trail.reached(source.position(), writer);
      }
      return new Upload(new NewFile.Regular(writer.content()), false, source.checksum());
    }
  }

  /** Describes a symbolic link or a special file. */
  static Upload of(Metadata wanted, Optional<Stat> earlier) {
    boolean same =
        earlier
            .map(Metadata::of)
            .filter(was -> was.type() == wanted.type() && was.device() == wanted.device())
            .filter(was -> was.target().equals(wanted.target()))
            .isPresent();
    NewFile file =
        wanted.type() == FileType.SYMLINK
            ? new NewFile.Symlink(wanted.target())
            : new NewFile.Special(wanted.type(), wanted.device());
    return new Upload(file, same, Optional.empty());
  }

  private static boolean skipSharedStart(Run run, Cursor source, Content base) {
    try (Cursor stored = run.unmetered(new StoredData(base))) {
      return source.skipWhileEqual(stored);
    } catch (BerthException e) {
      if (e.errno() != Errno.EBADMSG) {
        throw e;
      }
      return false; // Sending the rest afresh repairs it.
    }
  }
}
