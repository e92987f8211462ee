package dev.berth.client.inode;

import dev.berth.Bytes;
import dev.berth.client.Name;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.Optional;

/**
 * An entry with its place in a directory.
 *
 * @param segment its part of a key
 * @param name what the file view calls it. The empty object {@code dir/} has none, since it is that
 *     directory.
 */
public record Dentry(Bytes segment, Optional<Name> name, Entry entry) {
  public Bytes sortKey() {
    return Spelling.sortKey(segment, entry instanceof Entry.Subdirectory);
  }

  public Dentry with(Entry other) {
    return new Dentry(segment, name, other);
  }

  /** Returns its name if that is not the one that its segment spells. */
  public Optional<Name> alias() {
    return name.filter(own -> Spelling.mayBeAlias(own) && !Spelling.segment(own).equals(segment));
  }

  public static Dentry read(Bytes sortKey, Decoder in) {
    Entry entry = Entry.read(in);
    Bytes segment =
        entry instanceof Entry.Subdirectory ? sortKey.slice(0, sortKey.length() - 1) : sortKey;
    return new Dentry(
        segment, in.hasMore() ? Optional.of(new Name(in.bytes())) : Spelling.name(segment), entry);
  }

  public void write(Encoder out) {
    entry.write(out);
    alias().ifPresent(alias -> out.bytes(alias.bytes()));
  }
}
