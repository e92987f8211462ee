package dev.berth.cli;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import dev.berth.Bytes;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** One object of {@code --json} output. Fields keep their order. Not thread-safe. */
public final class Json {
  private final Map<String, Object> fields = new LinkedHashMap<>();

  public Json put(String key, String value) {
    return set(key, value);
  }

  public Json put(String key, long value) {
    return set(key, value);
  }

  public Json put(String key, double value) {
    return set(key, value);
  }

  public Json put(String key, boolean value) {
    return set(key, value);
  }

  public Json put(String key, Json value) {
    return set(key, value);
  }

  public Json put(String key, List<Json> values) {
    return set(key, List.copyOf(values));
  }

  public Json putTexts(String key, List<String> values) {
    return set(key, List.copyOf(values));
  }

  /**
   * Puts UTF-8 as it is. Other bytes are escaped for display, and a second field, the key with
   * {@code Base64} after it, holds them exactly.
   */
  public Json put(String key, Bytes value) {
    Optional<String> text = value.asUtf8();
    return text.isPresent()
        ? set(key, text.get())
        : set(key, value.toString())
            .set(key + "Base64", Base64.getEncoder().encodeToString(value.toArray()));
  }

  /** Returns the object as one line of printable ASCII. */
  @Override
  public String toString() {
    return Encoder.encode(this);
  }

  /** Puts fields whose values are texts, numbers or booleans. */
  public Json putAll(Map<String, Object> more) {
    fields.putAll(more);
    return this;
  }

  private Json set(String key, Object value) {
    fields.put(key, value);
    return this;
  }

  /** A class of its own, so that Jackson loads only when JSON is printed. */
  private static final class Encoder {
    private static final JsonFactory FACTORY =
        JsonFactory.builder().enable(JsonWriteFeature.ESCAPE_NON_ASCII).build();

    static String encode(Json object) {
      StringWriter text = new StringWriter();
      try (JsonGenerator generator = FACTORY.createGenerator(text)) {
        write(generator, object);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      return text.toString().replace("\177", "\\u007F");
    }

    private static void write(JsonGenerator generator, Object value) throws IOException {
      if (value instanceof Json object) {
        generator.writeStartObject();
        for (Map.Entry<String, Object> field : object.fields.entrySet()) {
          generator.writeFieldName(field.getKey());
          write(generator, field.getValue());
        }
        generator.writeEndObject();
      } else if (value instanceof List<?> list) {
        generator.writeStartArray();
        for (Object element : list) {
          write(generator, element);
        }
        generator.writeEndArray();
      } else {
        generator.writeObject(value);
      }
    }
  }
}
