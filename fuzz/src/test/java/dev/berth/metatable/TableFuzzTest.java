package dev.berth.metatable;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.fuzz.FuzzTarget;
import dev.berth.prt.crypto.Encryption;
import dev.berth.prt.format.Block;
import dev.berth.prt.format.Keys;
import dev.berth.prt.format.Kind;
import dev.berth.prt.format.ObjectId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * The input is what a block of a table holds once its checksum has passed: after a first byte that
 * says which, the index or rows.
 */
class TableFuzzTest extends FuzzTarget {
  private static final ObjectId TABLE = new ObjectId(1, 1);
  private static final Bytes DIRECTORY = Bytes.utf8("dir");
  private static final List<Bytes> KEYS =
      Stream.of("c1", "c2", "ea", "eab", "eab/", "eb", "ez").map(Bytes::utf8).toList();

  @Override
  protected List<byte[]> seeds() {
    TableBuilder builder = new TableBuilder(Encryption.NONE, 20);
    KEYS.forEach(key -> builder.add(DIRECTORY, new Row(key, key)));
    List<byte[]> seeds = new ArrayList<>();
    long offset = 0;
    for (byte[] stored : builder.finish(TABLE)) {
      byte[] content = Block.open(Encryption.NONE, stored, Keys.table(TABLE), offset);
      seeds.add(bytes((offset == 0 ? "i" : "r") + text(content)));
      offset += stored.length;
    }
    return seeds;
  }

  @Override
  protected void parse(byte[] input) {
    if (input.length > 0) {
      byte[] content = Arrays.copyOfRange(input, 1, input.length);
      if (input[0] == 'i') {
        use(TableIndex.read(Kind.TABLE.decoder(content, TABLE.toString()), 100));
      } else {
        use(RowBlock.read(content, TABLE));
      }
    }
  }

  private static void use(TableIndex index) {
    for (Bytes row : KEYS) {
      TableKey key = new TableKey(DIRECTORY, row);
      if (index.mayContain(key)) {
        assertThat(index.blockFor(key)).isBetween(0, index.blocks());
      }
    }
    for (int block = 0; block < index.blocks(); block++) {
      TableIndex.Slot slot = index.slot(TABLE, block);
      assertThat(slot.offset()).as("a block's offset").isPositive();
      assertThat(slot.storedBytes()).as("a block's length").isPositive();
    }
  }

  /** A listing and a lookup must agree. */
  private static void use(RowBlock block) {
    for (int at = 0; at < block.size(); at++) {
      Row row = block.rowOf(DIRECTORY.toArray(), at);
      if (row != null) {
        assertThat(block.get(new TableKey(DIRECTORY, row.key()))).isEqualTo(row.value());
      }
    }
  }
}
