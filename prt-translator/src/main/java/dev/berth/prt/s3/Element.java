package dev.berth.prt.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/** An element of a reply's XML, without its namespace or attributes. */
public record Element(String name, String text, List<Element> children) {
  /** Stands for no document. */
  public static final Element NONE = new Element("", "", List.of());

  private static final int MAX_DEPTH = 16;

  /** Returns a document's root, or nothing if it is malformed. */
  public static Optional<Element> parse(byte[] document) {
    String text = new String(document, UTF_8).strip();
    if (text.isEmpty()) {
      return Optional.of(NONE);
    }
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    try {
      XMLStreamReader in = factory.createXMLStreamReader(new StringReader(text));
      while (!in.isStartElement()) {
        in.next();
      }
      return Optional.of(read(in, MAX_DEPTH));
    } catch (XMLStreamException e) {
      return Optional.empty();
    }
  }

  public List<Element> all(String child) {
    return children.stream().filter(each -> each.name.equals(child)).toList();
  }

  /** Returns the text of the first child with a name. */
  public Optional<String> text(String child) {
    for (Element each : children) {
      if (each.name.equals(child)) {
        return Optional.of(each.text);
      }
    }
    return Optional.empty();
  }

  private static Element read(XMLStreamReader in, int depthLeft) throws XMLStreamException {
    if (depthLeft == 0) {
      throw new XMLStreamException("the document is too deep");
    }
    String name = in.getLocalName();
    StringBuilder text = new StringBuilder();
    List<Element> children = new ArrayList<>();
    while (in.next() != XMLStreamConstants.END_ELEMENT) {
      if (in.isStartElement()) {
        children.add(read(in, depthLeft - 1));
      } else if (in.isCharacters()) {
        text.append(in.getText());
      }
    }
    return new Element(name, text.toString(), children);
  }
}
