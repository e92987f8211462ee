package dev.berth.client.inode;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.FileId;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.format.Encoder;
import org.jspecify.annotations.Nullable;

/**
 * A file's lasting identity.
 *
 * @param home for a directory, its own rows; for another file, the directory it was made in
 */
public record InodeId(long number, DirectoryId home) {
  public static InodeId of(FileId id) {
    try {
      Decoder in = new Decoder(id.origin(), "id");
      InodeId decoded = new InodeId(id.number(), DirectoryId.read(in));
      if (!in.hasMore() && id.number() > 0) {
        return decoded;
      }
      throw in.malformed("it is too long, or its number is not positive");
    } catch (BerthException e) {
      throw new BerthException(Errno.ESTALE, "this is not a file's id", e);
    }
  }

  // Written out for the same reason as in ObjectId.
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof InodeId id && number == id.number && home.equals(id.home);
  }

  @Override
  public int hashCode() {
    return Long.hashCode(number);
  }

  public FileId toFileId() {
    return new FileId(number, home.toBytes());
  }

  public static InodeId read(Decoder in) {
    return new InodeId(in.number(), DirectoryId.read(in));
  }

  public void write(Encoder out) {
    home.write(out.number(number));
  }
}
