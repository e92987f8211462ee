package dev.berth.client.inode;

import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.time.Instant;

/** A file's times. */
public record Times(Instant accessed, Instant modified, Instant changed, Instant created) {
  public Times with(Instant newModified, Instant newChanged) {
    return new Times(accessed, newModified, newChanged, created);
  }

  static Times read(Decoder in) {
    return new Times(in.time(), in.time(), in.time(), in.time());
  }

  void write(Encoder out) {
    out.time(accessed).time(modified).time(changed).time(created);
  }
}
