package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Content;
import dev.berth.prt.data.ExtentBuilder;
import dev.berth.prt.data.ExtentList;
import dev.berth.prt.data.ExtentStream;
import dev.berth.prt.data.Holds;
import java.util.Optional;

/** Lets a new file have the blocks of some content, which the collector may be about to take. */
record Sharing(Host host, Holds.Hold hold) implements AutoCloseable {
  private static final int MAX_ATTEMPTS = 3;
  private static final int COPY_BYTES = 256 << 10;

  static Sharing begin(Node node) {
    node.becomeWriter();
    return new Sharing(node.host, node.data.holds().take());
  }

  ExtentList of(Content content) {
    return of(content, 0, content.size());
  }

  /**
   * Returns extents, safe under the hold, with the same bytes in a range as some content. If a cut
   * has come since anything is known to have kept its blocks, the bytes are copied instead.
   */
  ExtentList of(Content content, long offset, long length) {
    if (!(content instanceof NodeContent own) || own.data() != host.data) {
      throw new BerthException(Errno.EINVAL, "the content belongs to another open volume");
    }
    Optional<NodeContent> candidate = Optional.of(own);
    for (int left = MAX_ATTEMPTS; left > 0 && candidate.isPresent(); left--) {
      if (secure(candidate.get())) {
        return candidate.get().extents();
      }
      candidate = candidate.get().origin().again();
    }
    return copy(own, offset, offset + length);
  }

  @Override
  public void close() {
    hold.close();
  }

  /**
   * Any cut that has not heard of the addition has ended by the time that the epochs are compared.
   */
  private boolean secure(NodeContent content) {
    if (!content.extents().namesPacks()) {
      return true;
    }
    hold.add(content.extents());
    host.becomeWriter();
    return content.origin().safeInEpoch() == host.incarnation.epoch();
  }

  private ExtentList copy(NodeContent content, long from, long to) {
    ExtentBuilder builder = new ExtentBuilder(host.data);
    byte[] bytes = new byte[COPY_BYTES];
    try {
      for (long at = content.nextData(from); at < to; at = content.nextData(builder.size())) {
        builder.skip(at - builder.size());
        long end = Math.min(to, content.nextHole(at));
        ExtentStream in = new ExtentStream(host.data, content.extents(), at, end, end - at);
        while (builder.size() < end) {
          builder.write(bytes, 0, in.read(bytes, 0, bytes.length));
        }
      }
      builder.skip(content.size() - builder.size());
      return builder.content(false);
    } catch (BerthException e) {
      // To a caller ESTALE would mean that the place for the new file has gone.
      throw e.errno() == Errno.ESTALE
          ? new BerthException(Errno.EIO, "the source has been removed, and its space reclaimed", e)
          : e;
    } finally {
      builder.discard();
    }
  }
}
