package dev.berth.client.protocol;

import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.InodeId;
import dev.berth.metatable.Catalog;
import dev.berth.metatable.Run;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import java.util.Optional;

/**
 * One of a volume's trees: the live one, a job or a snapshot.
 *
 * @param namespace where its journals are. A snapshot has none.
 * @param catalog what lies under them
 */
public record Branch(Optional<ObjectId> namespace, InodeId root, Catalog catalog) {
  public static final Branch LIVE = new Branch(Optional.of(Keys.LIVE), BuiltIn.ROOT, Catalog.EMPTY);

  public boolean isJob() {
    return namespace.filter(id -> !id.equals(Keys.LIVE)).isPresent();
  }

  /** Returns the snapshot that it started from. */
  public Branch base() {
    return new Branch(Optional.empty(), root, catalog);
  }

  public static Branch read(Decoder in) {
    return new Branch(
        in.optional(ObjectId::read), InodeId.read(in), new Catalog(in.list(Run::read)));
  }

  public void write(Encoder out) {
    root.write(out.optional(namespace, ObjectId::write));
    out.list(catalog.runs(), Run::write);
  }
}
