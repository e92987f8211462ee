package dev.berth.maintenance.compare;

import dev.berth.client.Attributes;
import dev.berth.client.Content;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;

/**
 * Compares and shares what files hold: bytes, a link's target or a device's number.
 *
 * @param fs the superuser's view of any tree of the volume
 */
public record Contents(FileSystem fs) {
  /** On a copy: whose bytes it has. A write drops it, so while it is there it is true. */
  private static final String ORIGIN = Attributes.CONTENT_LABEL + "origin";

  private static final int CHUNK_BYTES = 64 << 10;

  /** Returns whether two files are known to hold the same, without reading them. */
  public static boolean shareOrigin(Stat one, Stat other) {
    return one.type() == other.type()
        && one.size() == other.size()
        && (one.type() == FileType.REGULAR
            ? origin(one).equals(origin(other))
            : one.target().equals(other.target()) && one.device() == other.device());
  }

  /** Marks a copy, so that it need never be read to be compared with its source. */
  public static Attributes markCopy(Attributes copy, Stat source) {
    return source.type() == FileType.REGULAR ? copy.withLabel(ORIGIN, origin(source)) : copy;
  }

  /** Reads only files of one size that share no origin, and those up to their first difference. */
  public boolean areEqual(Stat one, Stat other) {
    return shareOrigin(one, other)
        || (one.type() == FileType.REGULAR
            && other.type() == FileType.REGULAR
            && one.size() == other.size()
            && areEqual(fs.content(one), fs.content(other)));
  }

  /** Returns what makes another file that holds the same. */
  public NewFile share(Stat file) {
    if (file.type() == FileType.REGULAR) {
      return new NewFile.Regular(fs.content(file));
    }
    return file.type() == FileType.SYMLINK
        ? new NewFile.Symlink(file.target())
        : new NewFile.Special(file.type(), file.device());
  }

  private static String origin(Stat file) {
    String own =
        Long.toHexString(file.id().number()) + "." + Long.toHexString(file.contentVersion());
    return file.labels().getOrDefault(ORIGIN, own);
  }

  /** Passes over the holes that both have. */
  private static boolean areEqual(Content one, Content other) {
    long at = Math.min(one.nextData(0), other.nextData(0));
    while (at < one.size()) {
      long end = Math.max(one.nextHole(at), other.nextHole(at));
      try (InputStream left = one.stream(at, end - at);
          InputStream right = other.stream(at, end - at)) {
        for (; at < end; at = Math.min(end, at + CHUNK_BYTES)) {
          if (!Arrays.equals(left.readNBytes(CHUNK_BYTES), right.readNBytes(CHUNK_BYTES))) {
            return false;
          }
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      at = Math.min(one.nextData(at), other.nextData(at));
    }
    return true;
  }
}
