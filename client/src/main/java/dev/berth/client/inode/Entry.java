package dev.berth.client.inode;

import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;

/** What a name in a directory leads to. */
public sealed interface Entry {
  InodeId id();

  /** Returns the entry's readdir cookie: the inode's number, except for a file's later names. */
  default long cookie() {
    return id().number();
  }

  void write(Encoder out);

  /** A file that has only ever had one name at a time. Its inode is right here. */
  record Embedded(Inode inode) implements Entry {
    @Override
    public InodeId id() {
      return inode.id();
    }

    @Override
    public void write(Encoder out) {
      inode.write(out.u8('e'));
    }
  }

  /** A directory. Its inode is among its own rows, since it changes with them. */
  record Subdirectory(InodeId id) implements Entry {
    @Override
    public void write(Encoder out) {
      id.write(out.u8('d'));
    }
  }

  /** One name of a file whose inode is in its {@link BuiltIn#registry}. */
  record Link(InodeId id, long cookie) implements Entry {
    @Override
    public void write(Encoder out) {
      id.write(out.u8('h'));
      out.number(cookie);
    }
  }

  static Entry read(Decoder in) {
    return switch (in.u8()) {
      case 'e' -> new Embedded(Inode.read(in));
      case 'd' -> new Subdirectory(InodeId.read(in));
      case 'h' -> new Link(InodeId.read(in), in.number());
      default -> throw in.malformed("an entry is of an unknown kind");
    };
  }
}
