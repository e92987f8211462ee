package dev.berth.gateway.fs;

import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.client.VolumePath;
import org.jspecify.annotations.Nullable;

/** A tar stream has been unpacked except for some members. The errno is that of the first. */
final class Incomplete extends BerthException {
  private static final int MAX_LISTED = 100;

  private final ArrayNode listed;

  private Incomplete(BerthException first, long count, ArrayNode listed) {
    super(first.errno(), "all members but " + count + " were unpacked; " + first.getMessage());
    this.listed = listed;
  }

  /** Returns the first hundred of those members, each with its cause. */
  ArrayNode listed() {
    return listed;
  }

  /** Gathers the members that are left out. Thread-safe. */
  static final class Collector implements TarCodec.Omissions {
    private final ArrayNode listed = Json.object().arrayNode();
    private @Nullable BerthException first;
    private long count;

    @Override
    public synchronized void add(Bytes relativePath, BerthException cause) {
      Bytes path = relativePath.slice(0, Math.min(relativePath.length(), VolumePath.MAX_BYTES));
      first = first == null ? cause.about(path) : first;
      if (++count <= MAX_LISTED) {
        Json.putBytes(listed.addObject(), "path", path)
            .put("errno", cause.errno().name())
            .put("detail", cause.getMessage());
      }
    }

    synchronized void requireNone() {
      if (first != null) {
        throw new Incomplete(first, count, listed);
      }
    }
  }
}
