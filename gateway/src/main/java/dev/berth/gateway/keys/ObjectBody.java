package dev.berth.gateway.keys;

import dev.berth.client.Content;
import dev.berth.client.ContentWriter;
import dev.berth.client.ContentWriter.Urgency;
import dev.berth.client.serving.ServedFileSystem;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.util.Optional;

/** The bytes of an object at one moment, whatever kind of file it is. */
public final class ObjectBody {
  private final ServedFileSystem files;
  private final Optional<Content> content;
  private final byte[] target;

  ObjectBody(ServedFileSystem files, StoredObject object) {
    this.files = files;
    this.content =
        object.isRegular() ? Optional.of(files.content(object.stat())) : Optional.empty();
    this.target = object.stat().target().toArray();
  }

  public InputStream stream(long offset, long length) {
    return content.isPresent()
        ? content.get().stream(offset, length)
        : new ByteArrayInputStream(target, (int) offset, (int) length);
  }

  /** Returns a range as content for a new file. It shares the blocks, and moves no data. */
  public Content share(long offset, long length) {
    try (ContentWriter writer = files.newContent(Urgency.IMMEDIATE)) {
      if (content.isPresent()) {
        writer.append(content.get(), offset, length);
      } else {
        writer.write(target, (int) offset, (int) length);
      }
      return writer.content();
    }
  }
}
