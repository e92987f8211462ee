package dev.berth.maintenance.compare;

import dev.berth.Bytes;
import dev.berth.client.FileId;
import dev.berth.client.Stat;
import dev.berth.client.inode.InodeId;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import dev.berth.prt.scratch.Scratch;
import java.util.Optional;

/** Which file of one tree stands for each file of several names in another. It spills to disk. */
public record LinkMap(Scratch.SpillMap copies) {
  public Optional<FileId> recall(Stat source) {
    return copies.get(key(source.id())).map(id -> InodeId.read(new Decoder(id, "id")).toFileId());
  }

  public void remember(Stat source, FileId copy) {
    if (source.links() > 1) {
      copies.put(key(source.id()), key(copy));
    }
  }

  /** Returns an id as the key of a map. */
  public static Bytes key(FileId id) {
    Encoder out = new Encoder();
    InodeId.of(id).write(out);
    return out.toBytes();
  }
}
