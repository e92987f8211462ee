package dev.berth.archive;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.archive.posix.Host;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;

/** Writes and reads tar streams with another implementation than Berth's. */
final class Tars {
  private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
  private final TarArchiveOutputStream tar = new TarArchiveOutputStream(bytes, "UTF-8");

  Tars() {
    tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_POSIX);
  }

  static List<String> names(byte[] tar) throws IOException {
    List<String> names = new ArrayList<>();
    try (TarArchiveInputStream in = new TarArchiveInputStream(new ByteArrayInputStream(tar))) {
      for (TarArchiveEntry entry; (entry = in.getNextEntry()) != null; ) {
        names.add(entry.getName());
        in.transferTo(OutputStream.nullOutputStream());
      }
    }
    return names;
  }

  Tars file(String name, String text) throws IOException {
    return file(name, text.getBytes(UTF_8));
  }

  Tars file(String name, byte[] content) throws IOException {
    return add(entry(name, '0'), content);
  }

  Tars directory(String name) throws IOException {
    return add(entry(name + "/", '5'), new byte[0]);
  }

  Tars symlink(String name, String target) throws IOException {
    return link(entry(name, '2'), target);
  }

  Tars hardLink(String name, String target) throws IOException {
    return link(entry(name, '1'), target);
  }

  /** Adds a pax record, as it is given, for the next member. */
  Tars pax(String key, String value) throws IOException {
    String rest = " " + key + "=" + value + "\n";
    return add(entry("pax", 'X'), "%04d%s".formatted(rest.length() + 4, rest).getBytes(UTF_8));
  }

  byte[] toBytes() throws IOException {
    tar.close();
    return bytes.toByteArray();
  }

  private static TarArchiveEntry entry(String name, char kind) {
    TarArchiveEntry entry = new TarArchiveEntry(name, (byte) kind, true);
    entry.setModTime(1_000_000);
    entry.setIds(Host.uid(), Host.gid());
    return entry;
  }

  private Tars link(TarArchiveEntry entry, String target) throws IOException {
    entry.setLinkName(target);
    return add(entry, new byte[0]);
  }

  private Tars add(TarArchiveEntry entry, byte[] content) throws IOException {
    entry.setSize(content.length);
    tar.putArchiveEntry(entry);
    tar.write(content);
    tar.closeArchiveEntry();
    return this;
  }
}
