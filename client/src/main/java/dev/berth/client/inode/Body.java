package dev.berth.client.inode;

import static java.util.Objects.requireNonNull;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.FileType;
import dev.berth.client.VolumePath;
import dev.berth.prt.data.ExtentList;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.Map;

/** The part of an inode that depends on its type. */
public sealed interface Body {
  FileType type();

  long size();

  void write(Encoder out);

  /** A regular file's bytes, and a number that is new each time they change. */
  record Regular(ExtentList content, long version) implements Body {
    @Override
    public FileType type() {
      return FileType.REGULAR;
    }

    @Override
    public long size() {
      return content.size();
    }

    @Override
    public void write(Encoder out) {
      content.write(out.u8('-'));
      out.number(version);
    }
  }

  /**
   * A directory, whose size is its number of entries.
   *
   * @param depth of the {@link Span} of the partition that this came from. Unless that is zero, the
   *     inode has only that partition's share of the counts.
   */
  record Directory(InodeId parent, long size, int depth) implements Body {
    public Directory(InodeId parent) {
      this(parent, 0, 0);
    }

    @Override
    public FileType type() {
      return FileType.DIRECTORY;
    }

    @Override
    public void write(Encoder out) {
      parent.write(out.u8('d'));
      out.u8(depth);
    }
  }

  /** A symbolic link. */
  record Symlink(Bytes target) implements Body {
    public Symlink {
      if (target.length() >= VolumePath.MAX_BYTES) {
        throw new BerthException(
            Errno.ENAMETOOLONG, "a link's target may have at most 4,095 bytes");
      }
      if (target.isEmpty() || target.split('\0').size() > 1) {
        throw new BerthException(Errno.EINVAL, "a link's target cannot be empty or hold a NUL");
      }
    }

    @Override
    public FileType type() {
      return FileType.SYMLINK;
    }

    @Override
    public long size() {
      return target.length();
    }

    @Override
    public void write(Encoder out) {
      out.u8('l').bytes(target);
    }
  }

  /** A FIFO, socket or device. */
  record Special(FileType type, long device) implements Body {
    private static final Map<FileType, Character> LETTERS =
        Map.of(
            FileType.FIFO,
            'p',
            FileType.SOCKET,
            's',
            FileType.CHARACTER_DEVICE,
            'c',
            FileType.BLOCK_DEVICE,
            'b');

    public Special {
      if (!LETTERS.containsKey(type)) {
        throw new BerthException(Errno.EINVAL, type + " is not a type of special file");
      }
    }

    public boolean isDevice() {
      return type == FileType.CHARACTER_DEVICE || type == FileType.BLOCK_DEVICE;
    }

    @Override
    public long size() {
      return 0;
    }

    @Override
    public void write(Encoder out) {
      out.u8(requireNonNull(LETTERS.get(type))).number(device);
    }
  }

  /** Reads a body. Its first byte is the letter that {@code ls -l} shows. */
  static Body read(Decoder in) {
    return switch (in.u8()) {
      case '-' -> new Regular(ExtentList.read(in), in.number());
      case 'd' -> new Directory(InodeId.read(in), 0, Span.readDepth(in));
      case 'l' -> new Symlink(in.bytes());
      case 'p' -> new Special(FileType.FIFO, in.number());
      case 's' -> new Special(FileType.SOCKET, in.number());
      case 'c' -> new Special(FileType.CHARACTER_DEVICE, in.number());
      case 'b' -> new Special(FileType.BLOCK_DEVICE, in.number());
      default -> throw in.malformed("an inode is of an unknown type");
    };
  }
}
