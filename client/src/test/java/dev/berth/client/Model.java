package dev.berth.client;

import dev.berth.Bytes;
import dev.berth.Errno;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The simplest file system that could be right: objects on the heap. Operations return an errno or
 * null.
 */
final class Model {
  /** A file or directory. */
  static final class File {
    final FileType type;
    final Map<Name, File> children = new LinkedHashMap<>();
    final Map<Bytes, Bytes> xattrs = new HashMap<>();
    FileId id;
    File parent = this;
    byte[] bytes = {};
    int mode;
    int names;

    File(FileType type) {
      this.type = type;
      this.mode = type == FileType.DIRECTORY ? 0755 : type == FileType.SYMLINK ? 0777 : 0644;
    }

    boolean isDirectory() {
      return type == FileType.DIRECTORY;
    }

    long links() {
      return isDirectory()
          ? 2 + children.values().stream().filter(File::isDirectory).count()
          : names;
    }

    void write(int position, byte[] data) {
      bytes = Arrays.copyOf(bytes, Math.max(bytes.length, position + data.length));
      System.arraycopy(data, 0, bytes, position, data.length);
    }
  }

  private Model() {}

  /** Gives a file a name: create, mkdir and link. */
  static Errno add(File directory, Name name, File file, boolean replace) {
    File old = directory.children.get(name);
    if (unusable(directory) != null) {
      return unusable(directory);
    } else if (old != null && !replace) {
      return Errno.EEXIST;
    } else if (old != null && old.isDirectory()) {
      return Errno.EISDIR;
    }
    attach(directory, name, file);
    return null;
  }

  static Errno link(File file, File directory, Name name, boolean replace) {
    return file.names == 0
        ? Errno.ESTALE
        : file.isDirectory() ? Errno.EPERM : add(directory, name, file, replace);
  }

  static Errno remove(File directory, Name name, boolean isDirectory) {
    File old = directory.children.get(name);
    Errno errno =
        unusable(directory) != null
            ? unusable(directory)
            : old == null ? Errno.ENOENT : irreplaceable(old, isDirectory);
    if (errno == null) {
      directory.children.remove(name).names--;
    }
    return errno;
  }

  static Errno rename(File from, Name oldName, File to, Name newName, boolean replace) {
    File moved = from.children.get(oldName);
    File old = to.children.get(newName);
    if (unusable(from) != null || unusable(to) != null) {
      return unusable(from) != null ? unusable(from) : unusable(to);
    } else if (moved == null) {
      return Errno.ENOENT;
    } else if (old != null && !replace) {
      return Errno.EEXIST;
    } else if (old == moved) {
      return null;
    }
    for (File above = to; above.parent != above; above = above.parent) {
      if (above == moved) {
        return Errno.EINVAL;
      }
    }
    Errno errno = old == null ? null : irreplaceable(old, moved.isDirectory());
    if (errno == null) {
      from.children.remove(oldName).names--;
      attach(to, newName, moved);
    }
    return errno;
  }

  static void attach(File directory, Name name, File file) {
    File old = directory.children.put(name, file);
    file.names++;
    file.parent = directory;
    if (old != null) {
      old.names--;
    }
  }

  private static Errno unusable(File directory) {
    return directory.names == 0 ? Errno.ESTALE : directory.isDirectory() ? null : Errno.ENOTDIR;
  }

  private static Errno irreplaceable(File old, boolean byDirectory) {
    if (old.isDirectory() != byDirectory) {
      return byDirectory ? Errno.ENOTDIR : Errno.EISDIR;
    }
    return old.children.isEmpty() ? null : Errno.ENOTEMPTY;
  }
}
