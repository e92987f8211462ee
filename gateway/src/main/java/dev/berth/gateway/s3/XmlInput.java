package dev.berth.gateway.s3;

import com.ctc.wstx.api.WstxInputProperties;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.xml.XmlMapper;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.codehaus.stax2.XMLInputFactory2;

/** An element of a request's XML. Documents are bounded, and may have no DTD and so no entities. */
final class XmlInput {
  static final int MAX_BYTES = 4 << 20;
  static final int MAX_SETTING_BYTES = 64 << 10;
  private static final int MAX_DEPTH = 8;
  private static final int MAX_ELEMENTS = 100_000;
  private static final XmlMapper MAPPER = new XmlMapper();
  private static final XMLInputFactory PARSERS = MAPPER.getFactory().getXMLInputFactory();

  static {
    PARSERS.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    PARSERS.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    PARSERS.setProperty(XMLInputFactory2.P_LAZY_PARSING, false);
    PARSERS.setProperty(WstxInputProperties.P_MAX_ELEMENT_DEPTH, MAX_DEPTH);
    PARSERS.setProperty(WstxInputProperties.P_MAX_ELEMENT_COUNT, MAX_ELEMENTS);
    // Keys may hold control characters, which clients send as references.
    PARSERS.setProperty(WstxInputProperties.P_ALLOW_XML11_ESCAPED_CHARS_IN_XML10, true);
  }

  private final JsonNode node;

  private XmlInput(JsonNode node) {
    this.node = node;
  }

  static XmlInput parse(byte[] document, String root) {
    try {
      XMLStreamReader reader = PARSERS.createXMLStreamReader(new ByteArrayInputStream(document));
      reader.nextTag();
      if (!reader.getLocalName().equals(root)) {
        throw malformed("the document must be a " + root);
      }
      JsonNode tree = MAPPER.readValue(reader, JsonNode.class);
      while (reader.hasNext()) {
        reader.next();
      }
      return new XmlInput(tree);
    } catch (XMLStreamException | IOException e) {
      throw malformed(String.valueOf(e.getMessage()).lines().findFirst().orElse(""));
    }
  }

  static Refusal malformed(String how) {
    return ErrorCode.MALFORMED_XML.because(
        "The XML is not valid: " + how.replaceFirst("\\.$", "") + ".");
  }

  /** Answers NotImplemented if there is a child of any other name. */
  XmlInput only(Set<String> names) {
    for (Map.Entry<String, JsonNode> child : node.properties()) {
      if (!names.contains(child.getKey())) {
        throw ErrorCode.NOT_IMPLEMENTED.because(
            "The element '" + child.getKey() + "' is not implemented.");
      }
    }
    return this;
  }

  /** Returns the children of one name, if any. */
  List<XmlInput> all(String name) {
    JsonNode found = node.path(name);
    return (found.isArray() ? found.valueStream() : Stream.ofNullable(node.get(name)))
        .map(XmlInput::new)
        .toList();
  }

  /** Returns how many different names the children have. */
  int size() {
    return node.size();
  }

  boolean hasText() {
    return !node.asText().isBlank();
  }

  /** Returns a child that may appear once. */
  Optional<XmlInput> optional(String name) {
    if (node.path(name).isArray()) {
      throw malformed(name + " may appear only once");
    }
    return all(name).stream().findFirst();
  }

  Optional<Long> number(String name) {
    Optional<String> digits = text(name).map(String::strip);
    if (!digits.orElse("0").matches("-?[0-9]{1,18}")) {
      throw malformed(name + " must be a whole number");
    }
    return digits.map(Long::valueOf);
  }

  Optional<Instant> time(String name) {
    try {
      return text(name).map(text -> OffsetDateTime.parse(text.strip()).toInstant());
    } catch (DateTimeParseException e) {
      throw malformed(name + " must be a time such as 2030-01-31T00:00:00Z");
    }
  }

  /** Returns the text of a child that must be one of some words. */
  String oneOf(String name, String... words) {
    String word = requiredText(name).strip();
    if (!List.of(words).contains(word)) {
      throw malformed(name + " must be " + String.join(" or ", words));
    }
    return word;
  }

  /** Returns the children of one name, of which there must be from one to {@code most}. */
  List<XmlInput> children(String name, int most) {
    List<XmlInput> children = all(name);
    if (children.isEmpty() || children.size() > most) {
      throw malformed("there must be 1 to " + most + " of " + name);
    }
    return children;
  }

  Optional<String> text(String name) {
    Optional<JsonNode> child = Optional.ofNullable(node.get(name));
    if (child.isPresent() && !child.get().isTextual()) {
      throw malformed(name + " must appear once, and hold only text");
    }
    return child.map(JsonNode::textValue);
  }

  List<String> texts(String name) {
    if (!all(name).stream().allMatch(child -> child.node.isTextual())) {
      throw malformed(name + " must hold only text");
    }
    return all(name).stream().map(child -> child.node.textValue().strip()).toList();
  }

  String requiredText(String name) {
    return text(name).orElseThrow(() -> malformed(name + " is missing"));
  }
}
