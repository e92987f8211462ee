package dev.berth.client.node;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Content;
import dev.berth.client.ContentWriter;
import dev.berth.client.inode.Edit;
import dev.berth.prt.data.DataStore;
import dev.berth.prt.data.ExtentBuilder;
import java.util.Objects;
import java.util.Optional;

/** Checks the arguments of a {@link ContentWriter}, and leaves the rest to a builder. */
final class NodeContentWriter implements ContentWriter, NodeContent.Origin {
  private final Sharing sharing;
  private final DataStore data;
  private final ExtentBuilder builder;
  private final Urgency urgency;
  private boolean closed;

  NodeContentWriter(Node node, Urgency urgency) {
    this.sharing = Sharing.begin(node);
    this.data = node.data;
    this.builder = new ExtentBuilder(data);
    this.urgency = urgency;
  }

  @Override
  public void write(byte[] bytes, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    growing(length).write(bytes, offset, length);
  }

  @Override
  public void skip(long length) {
    growing(length).skip(length);
  }

  @Override
  public void append(Content source, long offset, long length) {
    Edit.checkRange(offset, length);
    if (length > source.size() - offset) {
      throw new BerthException(Errno.EINVAL, "the range goes past the end of its source");
    }
    growing(length).append(sharing.of(source, offset, length), offset, length);
  }

  @Override
  public Content content() {
    return new NodeContent(data, growing(0).content(urgency == Urgency.IMMEDIATE), this);
  }

  @Override
  public long safeInEpoch() {
    return sharing.hold().safeInEpoch();
  }

  @Override
  public Optional<NodeContent> again() {
    return Optional.empty();
  }

  @Override
  public void close() {
    closed = true;
    sharing.close();
    builder.discard();
  }

  private ExtentBuilder growing(long length) {
    if (closed) {
      throw new BerthException(Errno.EBADF, "the writer is closed");
    }
    Edit.checkGrowth(builder.size(), length);
    return builder;
  }
}
