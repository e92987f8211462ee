package dev.berth.maintenance.gc;

import dev.berth.client.node.Backstage;
import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.data.BlockAddress;
import dev.berth.prt.data.Moves;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.ObjectId;
import dev.berth.prt.format.Slice;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Fills data objects with blocks that are copied as they are stored. */
final class NewPacks {
  private final Backstage backstage;
  private final List<byte[]> parts = new ArrayList<>();
  private ObjectId pack;
  private int bytes;

  NewPacks(Backstage backstage) {
    this.backstage = backstage;
    this.pack = backstage.incarnation().nextObjectId();
  }

  /** Checks that a range of a pack is whole blocks that are sound under their first addresses. */
  static void verify(Encryption encryption, byte[] pack, ObjectId origin, Moves.Move move) {
    String key = Keys.data(origin);
    int end = move.to().end();
    if (end > pack.length) {
      throw Damage.of(Keys.data(move.to().object()), "it is too short");
    }
    for (int at = move.to().offset(), length; at < end; at += length) {
      length = Block.storedBytes(Arrays.copyOfRange(pack, at, at + Block.HEADER_BYTES), key);
      length = Math.min(length, end - at);
      Block.open(
          encryption, Slice.of(pack).cut(at, length), key, move.offset() + at - move.to().offset());
    }
  }

  /** Copies a range of a pack, and returns its new place. */
  Moves.Move add(byte[] from, Moves.Move move) {
    BlockAddress place = new BlockAddress(pack, bytes, move.to().storedBytes());
    parts.add(Arrays.copyOfRange(from, move.to().offset(), move.to().end()));
    bytes = place.end();
    if (bytes >= backstage.data().layout().packBytes()) {
      finish();
    }
    return new Moves.Move(move.offset(), place);
  }

  /** Stores all that has been added. */
  void finish() {
    if (!parts.isEmpty()) {
      backstage.scheduler().await(backstage.store().put(Keys.data(pack), List.copyOf(parts)));
      parts.clear();
      bytes = 0;
      pack = backstage.incarnation().nextObjectId();
    }
  }
}
