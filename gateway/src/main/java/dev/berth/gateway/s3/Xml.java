package dev.berth.gateway.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.Bytes;
import dev.berth.gateway.checksum.Checksum;
import dev.berth.gateway.http.Reply;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Writes one reply document. XML libraries refuse the control characters that a key may hold, which
 * S3 writes as character references.
 */
final class Xml {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS'Z'").withZone(ZoneOffset.UTC);

  private final StringBuilder out =
      new StringBuilder("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
  private final String root;

  private Xml(String root, String attributes) {
    this.root = root;
    out.append('<').append(root).append(attributes).append('>');
  }

  static Xml document(String root) {
    return new Xml(root, " xmlns=\"http://s3.amazonaws.com/doc/2006-03-01/\"");
  }

  /** Clients recognise an error only without the namespace. */
  static Xml error() {
    return withoutNamespace("Error");
  }

  static Xml withoutNamespace(String root) {
    return new Xml(root, "");
  }

  /** Makes a message safe for every parser, whatever part of a request it quotes. */
  static String legible(String message) {
    return message.replaceAll("[\\p{Cntrl}\\uFFFE\\uFFFF]", "?");
  }

  Xml add(String name, String text) {
    return nest(name, xml -> xml.text(text));
  }

  Xml text(String text) {
    text.codePoints().forEach(this::escape);
    return this;
  }

  Xml add(String name, Bytes utf8) {
    return add(name, new String(utf8.toArray(), UTF_8));
  }

  Xml add(String name, long number) {
    return add(name, Long.toString(number));
  }

  Xml add(String name, boolean truth) {
    return add(name, Boolean.toString(truth));
  }

  Xml add(String name, Instant time) {
    return add(name, TIME.format(time));
  }

  Xml addIfPresent(String name, Optional<String> text) {
    return text.map(present -> add(name, present)).orElse(this);
  }

  Xml etag(String unquoted) {
    return add("ETag", '"' + unquoted + '"');
  }

  Xml checksum(Optional<Checksum> checksum) {
    return checksum
        .map(present -> add(present.algorithm().xmlElement(), present.text()))
        .orElse(this);
  }

  Xml checksumType(Optional<Checksum> checksum) {
    return addIfPresent("ChecksumType", checksum.map(present -> present.type().name()));
  }

  Xml nest(String name, Consumer<Xml> contents) {
    return nest(name, "", contents);
  }

  /** The attributes are written as they are, so they must be constants. */
  Xml nest(String name, String attributes, Consumer<Xml> contents) {
    out.append('<').append(name).append(attributes.isEmpty() ? "" : " " + attributes).append('>');
    contents.accept(this);
    out.append("</").append(name).append('>');
    return this;
  }

  Reply reply() {
    return reply(200);
  }

  Reply reply(int status) {
    return Reply.status(status).body("application/xml", text());
  }

  String text() {
    return out + "</" + root + ">";
  }

  private void escape(int character) {
    switch (character) {
      case '&' -> out.append("&amp;");
      case '<' -> out.append("&lt;");
      case '>' -> out.append("&gt;");
      case '"' -> out.append("&quot;");
      default -> {
        if (character < ' ') {
          out.append("&#").append(character).append(';');
        } else {
          out.appendCodePoint(character);
        }
      }
    }
  }
}
