package dev.berth.client.inode;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.Encoder;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** A file's extended attributes and labels. */
public record Notes(SortedMap<Bytes, Bytes> xattrs, SortedMap<String, String> labels) {
  static final Notes NONE = new Notes(new TreeMap<>(), new TreeMap<>());

  private static final int MAX_XATTR_TOTAL_BYTES = 1 << 20;
  private static final int MAX_LABEL_TOTAL_BYTES = 256 << 10;

  public Notes {
    xattrs =
        xattrs.isEmpty() ? Collections.emptySortedMap() : Collections.unmodifiableSortedMap(xattrs);
    labels =
        labels.isEmpty() ? Collections.emptySortedMap() : Collections.unmodifiableSortedMap(labels);
  }

  /** Sets an extended attribute, or removes it. */
  Notes withXattr(Bytes name, Optional<Bytes> value) {
    SortedMap<Bytes, Bytes> changed = new TreeMap<>(xattrs);
    changed.compute(name, (key, old) -> value.orElse(null));
    if (changed.entrySet().stream()
            .mapToLong(each -> each.getKey().length() + each.getValue().length())
            .sum()
        > MAX_XATTR_TOTAL_BYTES) {
      throw new BerthException(
          Errno.ENOSPC, "a file's extended attributes may total at most 1 MiB");
    }
    return new Notes(changed, labels);
  }

  /** Sets labels, and removes those whose values are empty. */
  Notes withLabels(Map<String, String> changes) {
    SortedMap<String, String> changed = new TreeMap<>(labels);
    changed.putAll(changes);
    changed.values().removeIf(String::isEmpty);
    long totalBytes = 0;
    for (Map.Entry<String, String> label : changed.entrySet()) {
      totalBytes += label.getKey().getBytes(UTF_8).length + label.getValue().getBytes(UTF_8).length;
    }
    if (totalBytes > MAX_LABEL_TOTAL_BYTES) {
      throw new BerthException(Errno.E2BIG, "a file's labels may total at most 256 KiB");
    }
    return new Notes(xattrs, changed);
  }

  Notes withoutContentLabels() {
    SortedMap<String, String> kept = new TreeMap<>(labels);
    kept.keySet().removeIf(key -> key.startsWith(Attributes.CONTENT_LABEL));
    return new Notes(xattrs, kept);
  }

  static Notes read(Decoder in) {
    SortedMap<Bytes, Bytes> xattrs = new TreeMap<>();
    for (int left = in.count(); left > 0; left--) {
      xattrs.put(in.bytes(), in.bytes());
    }
    SortedMap<String, String> labels = new TreeMap<>();
    for (int left = in.count(); left > 0; left--) {
      labels.put(in.text(), in.text());
    }
    return xattrs.isEmpty() && labels.isEmpty() ? NONE : new Notes(xattrs, labels);
  }

  void write(Encoder out) {
    out.list(xattrs.entrySet(), (xattr, to) -> to.bytes(xattr.getKey()).bytes(xattr.getValue()));
    out.list(labels.entrySet(), (label, to) -> to.text(label.getKey()).text(label.getValue()));
  }
}
