package dev.berth.gateway.s3;

import com.ctc.wstx.api.WstxInputProperties;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.xml.XmlMapper;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import java.io.ByteArrayInputStream;
import java.io.IOException;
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

  /** Returns the children of one name, of which there must be from one to {@code most}. */
  List<XmlInput> children(String name, int most) {
    JsonNode found = node.path(name);
    List<XmlInput> children =
        (found.isArray() ? found.valueStream() : Stream.ofNullable(node.get(name)))
            .map(XmlInput::new)
            .toList();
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

  String requiredText(String name) {
    return text(name).orElseThrow(() -> malformed(name + " is missing"));
  }
}
