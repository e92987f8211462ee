package dev.berth.client.leader;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.metatable.Row;
import dev.berth.metatable.Transaction;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/** One directory's rows in one transaction, as values and not bytes. */
record Rows(Transaction transaction, DirectoryId directory, Visit visit, Bill bill) {
  <T> Optional<T> get(Bytes key, Function<Decoder, T> reader) {
    Optional<Bytes> found =
        key.equals(RowKeys.SELF)
            ? transaction.getKept(directory, key)
            : transaction.get(directory, key);
    return found.map(value -> decode(value, reader));
  }

  /**
   * Like {@link #get}, in a directory that may have been removed, and its tables since collected.
   */
  <T> Optional<T> getUnlessCollected(Bytes key, Function<Decoder, T> reader) {
    try {
      return get(key, reader);
    } catch (BerthException e) {
      if (e.errno() != Errno.ESTALE) {
        throw e;
      }
      return Optional.empty();
    }
  }

  /** Returns whether the collector has taken the rows that a removed directory had left. */
  boolean areGone() {
    try {
      return get(RowKeys.BURIED, Decoder::u8).isPresent();
    } catch (BerthException e) {
      if (e.errno() != Errno.ESTALE) {
        throw e;
      }
      return true;
    }
  }

  <T> T decode(Bytes value, Function<Decoder, T> reader) {
    return reader.apply(new Decoder(value, directory));
  }

  void put(Bytes key, Consumer<Encoder> value) {
    visit.beforeWrite(directory);
    transaction.put(directory, key, encode(value));
  }

  /** Writes a row as it is. An empty value deletes it. */
  void put(Row row) {
    visit.beforeWrite(directory);
    if (row.value().isEmpty()) {
      transaction.delete(directory, row.key());
    } else {
      transaction.put(directory, row.key(), row.value());
    }
  }

  void delete(Bytes key) {
    visit.beforeWrite(directory);
    transaction.delete(directory, key);
  }

  static Bytes encode(Consumer<Encoder> value) {
    Encoder out = new Encoder();
    value.accept(out);
    return out.toBytes();
  }
}
